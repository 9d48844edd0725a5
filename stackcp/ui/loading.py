"""Getting a table in: an upload or an example."""

import streamlit as st

from stackcp.data.examples import EXAMPLES
from stackcp.data.reader import read_bytes
from stackcp.errors import InputError
from stackcp.ui.escaping import plain
from stackcp.ui.workspace import Workspace


def uploader(workspace: Workspace) -> bool:
    """Whether a file has just been read. A file that fails changes nothing."""
    upload = st.file_uploader(
        "Upload a table", help="One row for each case, one column for each fact."
    )
    if upload is None or upload.file_id == st.session_state.get("last_upload"):
        return False
    try:
        workspace.use(read_bytes(upload.getvalue(), upload.name))
    except InputError as error:
        st.error(plain(error))
        return False
    st.session_state.last_upload = upload.file_id
    return True


def example_picker(workspace: Workspace) -> None:
    def load() -> None:
        if example := EXAMPLES.get(st.session_state.example):
            workspace.use(example.load(), example.target)

    loaded = workspace.table.name if workspace.table else None
    current = next((each for each in EXAMPLES.values() if each.title == loaded), None)
    st.session_state.example = current.key if current else None
    st.selectbox(
        "Or pick an example",
        list(EXAMPLES),
        format_func=lambda key: EXAMPLES[key].title,
        index=None,
        key="example",
        on_change=load,
        placeholder="Choose an example",
    )
    if current:
        st.caption(current.about)
