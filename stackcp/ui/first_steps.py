"""The Start page's two ways in. Each is drawn at once, and loads the libraries only when used."""

import streamlit as st

from stackcp.ui.navigation import script
from stackcp.ui.registry import Visitor
from stackcp.ui.visitors import workspace_of


def example_button(visitor: Visitor) -> None:
    if not st.button("Try an example", type="primary", icon=":material/play_arrow:"):
        return
    workspace = workspace_of(visitor)
    from stackcp.ui import steps

    steps.try_example(workspace)


def uploader(visitor: Visitor) -> None:
    file = st.file_uploader(
        "Upload a table, or a saved .stackcp file",
        help="CSV or other text, Excel, ODS, Parquet or JSON, as it is. One row for each case.",
    )
    if file is None or file.file_id == st.session_state.get("last_upload"):
        return
    workspace = workspace_of(visitor)
    from stackcp.handover.saving import is_saved
    from stackcp.ui.workspace import Upload

    with st.spinner("Reading the file"):
        workspace.read(Upload(file.getvalue(), file.name))
    st.session_state.last_upload = file.file_id
    reopened = is_saved(file.getvalue()) and not workspace.refused
    st.switch_page(script("results" if reopened else "data"))
