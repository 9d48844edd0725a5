"""A button whose file is made on the click, and kept until the browser has had time to fetch it."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from stackcp.app import streamlit_internals


def button(
    label: str,
    content: Callable[[], str | bytes],
    name: str,
    mime: str = "application/octet-stream",
    **look: Any,
) -> None:
    keep = streamlit_internals.download_keeper(f"download {label}", name, mime)

    def make() -> bytes:
        made = content()
        data = made.encode() if isinstance(made, str) else made
        keep(data)
        return data

    # A rerun on click would replace `make` while the browser is still asking for it.
    st.download_button(label, make, name, mime, on_click="ignore", **look)
