import streamlit as st

from stackcp import text
from stackcp.charts.report import render_report
from stackcp.handover import saving
from stackcp.handover.snippet import snippet
from stackcp.ui import steps, widgets
from stackcp.ui.navigation import script
from stackcp.ui.visitors import open_page
from stackcp.verdicts.labels import Labels

workspace = open_page()
analysis = steps.need_analysis(workspace, "Share and save")
alpha, labels = workspace.settings.alpha, workspace.labels
st.title("Share and save")


def relabel() -> None:
    workspace.labels = Labels(st.session_state.title, st.session_state.unit)


st.session_state.update(title=labels.title, unit=labels.unit)
title, unit = st.columns([3, 1])
title.text_input(
    "Title",
    key="title",
    on_change=workspace.guarded(relabel),
    placeholder=f"Predicting {analysis.settings.target}",
)
unit.text_input(
    "Unit of the target",
    key="unit",
    on_change=workspace.guarded(relabel),
    placeholder="$, kg, days",
)

present, report, save = st.columns(3, border=True)
with present:
    st.subheader("Show it", anchor=False)
    st.write(f"The results at {text.level(alpha)} in large type and few words, for a projector.")
    st.page_link(script("present"), label="Open the presentation", icon=":material/slideshow:")
with report:
    st.subheader("Send it", anchor=False)
    st.write("One page that opens in any browser, offline, and prints. It shows some test rows.")
    widgets.download(
        "Download the report",
        lambda: render_report(analysis, alpha, labels),
        "report.html",
        "text/html",
        icon=":material/download:",
    )
with save:
    st.subheader("Keep it", anchor=False)
    st.write(f"Upload it later to carry on, with every run. {saving.CONTAINS_DATA}")
    widgets.download(
        "Save the analysis",
        lambda: saving.pack(analysis, alpha, labels, workspace.settings.side, workspace.runs),
        "analysis.stackcp",
        icon=":material/save:",
    )

with st.expander("Repeat this run in Python"):
    st.code(snippet(analysis, alpha), wrap_lines=True)
