import streamlit as st

from stackcp import text
from stackcp.handover import saving
from stackcp.handover.snippet import snippet
from stackcp.ui import downloads, editor, findings, handouts, steps
from stackcp.ui.navigation import script
from stackcp.ui.visitors import open_page

workspace = open_page()
analysis = steps.need_analysis(workspace, "Share and save")
alpha, labels = workspace.settings.alpha, workspace.labels
st.title("Share and save")

editor.title_and_unit(workspace, analysis)
findings.announce(workspace, analysis, findings.gather(workspace, analysis))

present, report, save = st.columns(3, border=True)
with present:
    st.subheader("Show it", anchor=False)
    st.write(f"Slides of the results at {text.level(alpha)}, with notes for the speaker.")
    handouts.deck_button(analysis, alpha, labels)
    st.page_link(script("present"), label="Show or edit the slides", icon=":material/slideshow:")
with report:
    st.subheader("Send it", anchor=False)
    st.write("One page that opens in any browser, offline, and prints. It shows one real case.")
    handouts.report_button(analysis, alpha, labels)
with save:
    st.subheader("Keep it", anchor=False)
    st.write(f"Upload it later to carry on, with every run. {saving.CONTAINS_DATA}")
    downloads.button(
        "Save the analysis",
        lambda: saving.pack(analysis, alpha, labels, workspace.settings.side, workspace.runs),
        handouts.file_name(analysis, alpha, labels, "analysis.stackcp"),
        icon=":material/save:",
    )

with st.expander("Repeat this run in Python"):
    st.code(snippet(analysis, alpha), wrap_lines=True)
