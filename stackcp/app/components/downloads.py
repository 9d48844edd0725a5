"""A button whose file is made on the click, and kept until the browser has had time to fetch it."""

from collections.abc import Callable
from threading import Thread
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import add_script_run_ctx, get_script_run_ctx


def button(
    label: str,
    content: Callable[[], str | bytes],
    name: str,
    mime: str = "application/octet-stream",
    **look: Any,
) -> None:
    visitor = get_script_run_ctx()

    def make() -> bytes:
        made = content()
        data = made.encode() if isinstance(made, str) else made
        # Streamlit deletes a file that belongs to no session once any two pages have run, which in
        # a class takes milliseconds. Filed under the visitor, it lasts until their own next run.
        # That takes a new thread: this one is pooled, and would keep the visitor's context.
        file_it = runtime.get_instance().media_file_mgr.add
        filing = Thread(target=file_it, args=(data, mime, f"download {label}", name, True))
        add_script_run_ctx(filing, visitor).start()
        filing.join()
        return data

    # A rerun on click would replace `make` while the browser is still asking for it.
    st.download_button(label, make, name, mime, on_click="ignore", **look)
