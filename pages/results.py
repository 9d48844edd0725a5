import streamlit as st

from stackcp import text
from stackcp.analysis.forward import ForwardAnalysis
from stackcp.charts.by_task import sample_chart
from stackcp.charts.sample import orders
from stackcp.handover import exports, tables
from stackcp.lessons.glossary import GLOSSARY
from stackcp.ui import closer, over_time, steps, widgets
from stackcp.ui.escaping import plain
from stackcp.ui.navigation import script
from stackcp.ui.visitors import open_page
from stackcp.verdicts import sentences, wording
from stackcp.verdicts.cautions import Caution
from stackcp.verdicts.runs import since
from stackcp.verdicts.verdict import judge
from stackcp.verdicts.wording import words_for

workspace = open_page()
analysis = steps.need_analysis(workspace, "Results")
alpha, words, methods = workspace.settings.alpha, words_for(analysis), ["stacked", analysis.rival]

with st.spinner("Checking the test rows"):
    verdict = judge(analysis, alpha)
widgets.answer(verdict.coverage, verdict.rivalry)
shown = [*verdict.of_test, *verdict.of_groups[:1], *verdict.of_table]
gain = "" if Caution(verdict.gain) in shown else verdict.gain
unseen = "rows, each unseen in its turn," if analysis.settings.every_row else "unseen rows"
if isinstance(analysis, ForwardAnalysis):
    unseen = f"rows, each {sentences.how_far(analysis)},"
st.caption(
    plain(
        f"Predicting {analysis.settings.target} for {len(analysis.y_test):,} {unseen} of "
        f"{analysis.table.name}. {gain} {words.rival} is the usual rival."
    )
)
if workspace.run and workspace.last_run:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(plain(since(workspace.run, workspace.last_run, alpha)))
        st.page_link(script("runs"), label="All runs", icon=":material/history:")
elif len(workspace.runs) == 1:
    steps.ways_back(workspace, 1)
steps.cautions(workspace, shown)

tiles = st.columns(4)
for place, method in enumerate(methods):
    label, size = analysis.methods[method], analysis.typical_size(method, alpha)
    tiles[place].metric(
        f"Coverage, {label}",
        text.percent(analysis.outcome(method, alpha).coverage),
        help=GLOSSARY["Coverage"],
    )
    tiles[place + 2].metric(
        f"{words.typical_size}, {label}", text.number(size), help=GLOSSARY[words.size.capitalize()]
    )

if isinstance(analysis, ForwardAnalysis):
    over_time.results(workspace, analysis)
else:
    slider, sorting, redraw = st.columns([5, 2.5, 2.5], gap="medium", vertical_alignment="bottom")
    with slider:
        widgets.coverage_slider(workspace)
    order = sorting.selectbox("Sort by", orders(analysis), key="order", persist_state="session")
    draw = st.session_state.get("draw", 0) + redraw.button("Other rows", icon=":material/shuffle:")
    st.session_state.draw = draw
    closer.clickable_sample(
        workspace,
        analysis,
        sample_chart(analysis, alpha, order, draw, height=350),
        f"Both methods' {words.region}s and the truth, for a sample of test rows",
    )

if analysis.settings.cover_each:
    st.write(plain(sentences.cover_each_sentence(analysis, alpha)))
for note in wording.notes(analysis, alpha):
    st.write(plain(note))
widgets.download(
    f"Download all test rows with their {words.region}s",
    lambda: exports.to_csv(tables.held_out_rows(analysis, alpha)),
    f"{words.region}s.csv",
    "text/csv",
    icon=":material/download:",
    help=exports.CSV_NOTE,
)
