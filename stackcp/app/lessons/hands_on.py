"""Pictures that a student moves by hand. The browser works out every frame by itself."""

from collections.abc import Callable
from importlib import resources
from typing import Any

import streamlit as st


def read_files(*paths: str) -> str:
    folder = resources.files("stackcp")
    return "\n".join(folder.joinpath(path).read_text(encoding="utf-8") for path in paths)


# A component takes one script, so the files are joined and share their names.
_SCRIPT = read_files(
    "course/shared/arithmetic.js",
    "course/shared/drawing.js",
    "course/full/simulation.js",
    "course/full/charts.js",
    "course/lottery/simulation.js",
    "course/lottery/charts.js",
    "app/lessons/hands_on.js",
)
_STYLE = read_files("course/shared/drawing.css")


def picture(key: str, data: dict[str, Any], on_drop: Callable[[], None] = lambda: None) -> None:
    component = st.components.v2.component(
        "stackcp_lesson", css=_STYLE, js=_SCRIPT, isolate_styles=False
    )
    component(key=key, data=data, on_drop_change=on_drop)


def last_drop(key: str) -> dict[str, Any]:
    """The value at which a drag in that picture ended, and the number of moves so far."""
    return (st.session_state.get(key) or {}).get("drop") or {}
