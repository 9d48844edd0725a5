import streamlit as st

from stackcp import text
from stackcp.analysis import exports, tables, verdicts
from stackcp.analysis.results import METHODS
from stackcp.charts.intervals import ORDERS, interval_chart
from stackcp.ui import steps, widgets
from stackcp.ui.escaping import plain
from stackcp.ui.workspace import open_page

workspace = open_page()
analysis = steps.need_analysis(workspace, "Results")
alpha, methods = workspace.settings.alpha, ["stacked", "cqr"]

widgets.answer(
    verdicts.coverage_sentence(analysis, alpha), verdicts.width_sentence(analysis, alpha)
)
st.caption(
    plain(
        f"Predicting {analysis.settings.target} for {len(analysis.y_test):,} rows of "
        f"{analysis.table.name} unseen in training. "
        "CQR (conformalized quantile regression) is the usual rival."
    )
)
widgets.warn(verdicts.cautions(analysis, methods, alpha))

tiles = st.columns(4)
for place, method in enumerate(methods):
    quality = analysis.outcome(method, alpha).quality
    tiles[place].metric(f"Coverage, {METHODS[method]}", text.percent(quality.coverage))
    tiles[place + 2].metric(f"Median width, {METHODS[method]}", text.number(quality.width_median))

slider, sorting, redraw = st.columns([5, 2.5, 2.5], gap="medium", vertical_alignment="center")
with slider:
    widgets.coverage_slider(workspace)
order = sorting.selectbox("Sort by", ORDERS, key="order", persist_state="session")
draw = st.session_state.get("draw", 0) + redraw.button("Other rows", icon=":material/shuffle:")
st.session_state.draw = draw
widgets.chart(
    interval_chart(analysis, alpha, order, draw, height=360),
    "Both methods' intervals and the true values, for a sample of test rows",
)

for note in verdicts.cap_notes(analysis):
    st.caption(plain(note))
st.download_button(
    "Download all test rows with their intervals",
    lambda: exports.to_csv(tables.held_out_rows(analysis, alpha)),
    "intervals.csv",
    "text/csv",
    icon=":material/download:",
    help=exports.CSV_NOTE,
)
