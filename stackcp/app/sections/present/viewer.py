"""The slides in the browser: over the whole window, or small beside their editor."""

from collections.abc import Collection
from importlib import resources
from typing import Any

import streamlit as st
from plotly.offline import get_plotlyjs

from stackcp.app.components.chart_files import file_name
from stackcp.reporting.charts.pictures import wrapped
from stackcp.reporting.html.markup import asset, slide_html
from stackcp.reporting.story.slides import Story

_KEY = "slides"
_SCRIPT, _STYLE = (
    resources.files(__package__).joinpath(name).read_text(encoding="utf-8")
    for name in ("viewer.js", "viewer.css")
)


def pages(story: Story, left_out: Collection[str]) -> list[dict[str, Any]]:
    return [
        {
            "key": slide.key,
            "html": slide_html(story, slide, on_page=False),
            "left_out": slide.key in left_out,
            "title": wrapped(slide.heading, 64),
            "file": file_name(slide.heading),
        }
        for slide in story.slides
    ]


def show(slides: list[dict[str, Any]], status: str) -> str:
    """Returns the key of the slide on show."""
    state = st.session_state.get(_KEY) or {}
    view = state.get("view") or {"slide": slides[0]["key"], "showing": True}
    viewer = st.components.v2.component(
        "stackcp_slides", css=asset("slide.css") + _STYLE, js=_SCRIPT, isolate_styles=False
    )
    plotly = get_plotlyjs() if state.get("lacks_plotly") else None
    viewer(
        key=_KEY,
        data={"slides": slides, "view": view, "status": status, "plotly": plotly},
        on_view_change=lambda: None,
        on_lacks_plotly_change=lambda: None,
    )
    return str(view["slide"])
