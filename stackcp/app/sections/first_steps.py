"""The ways in. Each is drawn at once, and loads the libraries only when it is used."""

import streamlit as st

from stackcp.app.navigation import script
from stackcp.app.sections import featured
from stackcp.app.state.registry import Visitor
from stackcp.app.state.visitors import workspace_of


def example_button(visitor: Visitor) -> None:
    if not st.button("Try an example", type="primary", icon=":material/play_arrow:"):
        return
    workspace = workspace_of(visitor)
    from stackcp.app.components import steps

    steps.try_example(workspace)


def kinds_of_example(visitor: Visitor) -> None:
    with st.container(gap="xsmall"):
        pressed = [
            key
            for key, (label, icon) in featured.EXAMPLES.items()
            if st.button(label, icon=f":material/{icon}:", width="stretch")
        ]
    if not pressed:
        return
    workspace = workspace_of(visitor)
    from stackcp.app.components import steps
    from stackcp.tables.examples import EXAMPLES

    steps.try_example(workspace, EXAMPLES[pressed[0]])


def uploader(visitor: Visitor) -> bool:
    """Whether a file has just arrived. A saved analysis opens at its results."""
    file = st.file_uploader(
        "Upload a table, or a saved .stackcp file",
        help="CSV or other text, Excel, ODS, SPSS, Stata, SAS, R, ARFF, Parquet, Feather or JSON, "
        "as it is. One row for each case.",
    )
    if file is None or file.file_id == st.session_state.get("last_upload"):
        return False
    workspace = workspace_of(visitor)
    from stackcp.app.state.workspace import Upload
    from stackcp.storage.saving import is_saved

    with st.spinner("Reading the file"):
        workspace.read(Upload(file.getvalue(), file.name))
    st.session_state.last_upload = file.file_id
    if is_saved(file.getvalue()) and not workspace.refused:
        st.switch_page(script("results"))
    return True
