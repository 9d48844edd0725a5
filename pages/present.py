import streamlit as st

from stackcp.charts.over_time import time_sections
from stackcp.charts.presentation import dots_chart, rivalry_chart
from stackcp.ui import steps, widgets
from stackcp.ui.escaping import plain
from stackcp.ui.visitors import open_page
from stackcp.verdicts.story import tell

workspace = open_page()
analysis = steps.need_analysis(workspace, "Present")
alpha = workspace.settings.alpha
story = workspace.remembered(
    "story", (alpha, workspace.labels), lambda: tell(analysis, alpha, workspace.labels)
)

st.html("<style>.stMain .stMarkdown :is(p, li) {font-size: 1.2rem}</style>")
st.title(plain(story.title), anchor=False)
st.write(plain(story.subject))

for heading, figure in time_sections(analysis, alpha, workspace.labels.unit):
    widgets.answer(heading)
    if figure:
        widgets.chart(figure, heading)

coverage, size = st.columns(2, gap="large")
with coverage:
    widgets.answer(story.coverage)
    st.write(plain(story.promise))
    widgets.chart(dots_chart(story.hits), f"100 dots, of which {story.hits} are hits")
with size:
    widgets.answer(story.size)
    st.write(plain(f"{story.gain} {story.comparison}"))
    widgets.chart(rivalry_chart(analysis, alpha, workspace.labels.unit), "Both methods' sizes")
widgets.bullets(story.caveats)
