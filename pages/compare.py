import streamlit as st

from stackcp.analysis import tables, verdicts
from stackcp.analysis.results import METHODS
from stackcp.charts.comparison import coverage_chart, width_chart
from stackcp.ui import steps, widgets
from stackcp.ui.workspace import open_page

workspace = open_page()
analysis = steps.need_analysis(workspace, "Compare")
alpha = workspace.settings.alpha

widgets.answer(verdicts.comparison_sentence(analysis, alpha))
widgets.warn(verdicts.cautions(analysis, list(METHODS), alpha))
widgets.coverage_slider(workspace)

coverage, width = st.columns(2, gap="large")
with coverage, st.spinner("Trying each coverage target"):
    st.subheader("Do they keep their promise?", anchor=False)
    widgets.chart(coverage_chart(analysis, alpha), "Achieved against nominal coverage")
    st.caption(
        "With this many rows, a valid method lands in the grey band in 95 of 100 samples. "
        "CQR and split conformal calibrate on fewer rows, so they stray further."
    )
with width:
    st.subheader("How wide are they?", anchor=False)
    widgets.chart(width_chart(analysis, alpha), "The distribution of each method's widths")
    st.caption(
        "A box holds the middle half of the widths, and its whiskers the middle 90%. "
        "A tall box means that the width adapts to the row."
    )

st.subheader("The figures (the paper's Table 1)", anchor=False)
widgets.text_table(tables.comparison(analysis, sorted({*tables.PAPER_ALPHAS, alpha}, reverse=True)))
st.caption(
    "The interval score is the mean width plus a penalty for each miss; lower is better. "
    "Split conformal and CV+ use the stack's own learners."
)
