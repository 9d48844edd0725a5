"""Whose page this is, and what it says about keeping their work."""

from typing import TYPE_CHECKING

import streamlit as st

from stackcp.app import streamlit_internals
from stackcp.app.components.escaping import plain
from stackcp.app.navigation import script
from stackcp.app.router import after_page, ensure_routed
from stackcp.app.server import middleware, tokens, warm_up
from stackcp.app.state.registry import VISITORS, Visitor

if TYPE_CHECKING:
    from stackcp.app.state.workspace import Workspace


def current() -> Visitor:
    # Not from the URL: links get shared, and must not carry anyone's data.
    cookie = st.context.cookies.get(middleware.cookie_name())
    token = cookie = cookie if isinstance(cookie, str) and tokens.is_lasting(cookie) else None
    if cookie and (key := st.context.headers.get(middleware.KEY_HEADER)):
        token = tokens.with_key(cookie, key)
    visitor = VISITORS.find(
        st.session_state.get("visitor") or token,
        streamlit_internals.session_id(),
        saves=st.context.headers.get(middleware.SAVES_HEADER) == "yes",
        cookie=cookie,
    )
    st.session_state.visitor = visitor.token
    return visitor


def workspace_of(visitor: Visitor) -> "Workspace":
    warm_up.wait()
    if visitor.has_work and not visitor.is_open:
        with st.spinner("Restoring your work"):
            visitor.workspace()
    workspace = visitor.workspace()
    workspace.collect()
    return workspace


def _offer_to_forget(visitor: Visitor) -> None:
    where = "on this computer" if visitor.slot else "in the server's memory"
    if visitor.is_on_disk:
        st.sidebar.caption("Work is saved automatically.")
    with st.sidebar.popover("Forget my data", type="tertiary"):
        st.write(f"Delete your tables and runs? They are kept {where}. This cannot be undone.")
        if st.button("Delete them", type="primary"):
            visitor.forget()
            streamlit_internals.delete_uploads(list(visitor.sessions))
            st.session_state.forgotten = True
            st.switch_page(script("start"))


def say_what_is_kept(visitor: Visitor) -> None:
    _offer_to_forget(visitor)
    if visitor.restored:
        visitor.restored = False
        st.toast("Your work was restored.", icon=":material/history:", duration="long")
    if visitor.has_work:
        visitor.notice = None
    elif visitor.notice:
        place = st.empty()
        place.warning(visitor.notice, icon=":material/hourglass_bottom:")
        after_page(lambda: visitor.has_work and place.empty())  # this page may take in a file
    if visitor.read_failure:
        st.warning(
            plain(f"Your saved work could not be read ({visitor.read_failure}).")
            + " Its file is untouched, and new work is not saved until it has been read.",
            icon=":material/warning:",
        )
        if st.button("Try to restore it again"):
            workspace_of(visitor)
            st.rerun()
    if visitor.save_failure:
        st.warning(
            plain(f"Autosave failed ({visitor.save_failure}).")
            + " To keep your work, download it from Share and save.",
            icon=":material/warning:",
        )


def open_page() -> "Workspace":
    """Every analysis page's first call."""
    ensure_routed()
    visitor = current()
    workspace = workspace_of(visitor)
    say_what_is_kept(visitor)
    return workspace
