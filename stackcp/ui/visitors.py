"""Whose workspace is whose. It outlives a reload of the tab, and is released once abandoned."""

import gc
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from stackcp.ui.navigation import ensure_routed
from stackcp.ui.workspace import Workspace

GRACE = 10 * 60  # seconds without an open tab


@dataclass
class _Visitor:
    workspace: Workspace = field(default_factory=Workspace)
    sessions: set[str] = field(default_factory=set)
    last_seen: float = field(default_factory=time.monotonic)


class Visitors:
    def __init__(self) -> None:
        self._known: dict[str, _Visitor] = {}
        self._lock = threading.Lock()

    def enter(self, token: str | None, session: str) -> tuple[str, Workspace]:
        """A token that this server did not hand out gets a new one."""
        with self._lock:
            if token is None or token not in self._known:
                token = secrets.token_urlsafe(24)
                self._known[token] = _Visitor()
            visitor = self._known[token]
            visitor.sessions.add(session)
            visitor.last_seen = time.monotonic()
            return token, visitor.workspace

    def release_abandoned(self, is_open: Callable[[str], bool], now: float) -> None:
        with self._lock:
            for token, visitor in list(self._known.items()):
                if any(map(is_open, visitor.sessions)):
                    visitor.last_seen = now
                elif now - visitor.last_seen > GRACE:
                    self._known.pop(token).workspace.close()


@st.cache_resource(show_spinner=False)
def _visitors() -> tuple[Visitors, str]:
    """The server's visitors, and its cookie's name: servers on one host share their cookies."""
    visitors = Visitors()

    def sweep() -> None:
        while True:
            time.sleep(30)
            visitors.release_abandoned(runtime.get_instance().is_active_session, time.monotonic())
            gc.collect()  # large tables can hang on cycles of few objects

    threading.Thread(target=sweep, daemon=True, name="stackcp sweeper").start()
    return visitors, f"stackcp_{st.get_option('server.port')}"


def open_page() -> Workspace:
    """Every analysis page's first call."""
    ensure_routed()
    (visitors, cookie), context = _visitors(), get_script_run_ctx()
    # A cookie, not the URL: links get shared, and must not carry anyone's data.
    claimed = st.session_state.get("visitor") or st.context.cookies.get(cookie)
    token, workspace = visitors.enter(claimed, context.session_id if context else "")
    st.session_state.visitor = token
    script = f"<script>document.cookie = '{cookie}={token}; path=/; SameSite=Strict'</script>"
    st.sidebar.html(script, unsafe_allow_javascript=True)
    workspace.collect()
    return workspace
