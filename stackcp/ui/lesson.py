"""The frame that every lesson shares: controls on the left, their chart on the right."""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stackcp.lessons.glossary import GLOSSARY
from stackcp.models.parallel import Progress
from stackcp.ui import chart_files
from stackcp.ui.navigation import LESSONS, ensure_routed, script

Result = TypeVar("Result")

# Simulations are seeded and hold nobody's data, so a whole class shares each result.
_finished: dict[str, Any] = {}


def begin(title: str, idea: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    ensure_routed()
    chart_files.subject.set(title)
    st.header(title, anchor=False)
    st.write(idea)
    controls, chart = st.columns([1, 3], gap="medium")
    return controls, chart


def in_url(key: str) -> dict[str, Any]:
    """Keys are part of shared links: never rename one."""
    return {"key": key, "bind": "query-params"}


def coverage_control(key: str) -> float:
    label = "Coverage target (1 − α)"
    percent = st.slider(label, 50, 99, 90, format="%d%%", help=GLOSSARY[label], **in_url(key))
    return (100 - percent) / 100


def guess_first(question: str, answer: str) -> None:
    with st.container(border=True):
        st.markdown(f"**Guess first.** {question}")
        st.expander("Answer", type="compact").write(answer)


def says(sentence: str) -> None:
    st.markdown(f"**{sentence}**")


def simulation(name: str, label: str, work: Callable[[Progress], Result]) -> Result | None:
    """A longer simulation: a button, then progress, then the result."""
    if name not in _finished:
        slot = st.empty()
        if not slot.button(label, type="primary", icon=":material/play_arrow:"):
            return None

        def show(done: float, total: float, step: str) -> None:
            slot.progress(done / total, step)

        _finished[name] = work(show)
        slot.empty()
    return _finished[name]


def end(page: str, takeaway: str, formulas: str) -> None:
    # Folded until a control moves, as it gives away the answer to "Guess first".
    moved = bool(st.query_params)
    st.expander("**Takeaway**", moved).markdown(f"**{takeaway}**")
    st.expander("The formulas").markdown(formulas)
    pages = [name for name, _, _ in LESSONS]
    name, title, _ = LESSONS[pages.index(page) + 1]
    st.page_link(script(name), label=f"Next: {title}", icon=":material/arrow_forward:")
