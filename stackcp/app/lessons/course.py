"""The frame that every lesson shares: steps for a student alone, or one screen for a projector."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from stackcp.app.components import chart_files
from stackcp.app.lessons import homework
from stackcp.app.navigation import script
from stackcp.app.router import ensure_routed
from stackcp.app.streamlit_internals import Container
from stackcp.course.syllabus import SYLLABUS, TERMS

_PAGES = [lesson.page for lesson in SYLLABUS]
_FRAME_KEYS = {"projector", "seed"}


def in_url(key: str) -> dict[str, Any]:
    """Keys are part of shared links: never rename one."""
    return {"key": key, "bind": "query-params"}


def _has_state() -> bool:
    return bool(set(st.query_params) - _FRAME_KEYS)


def coverage_control(key: str) -> float:
    percent = st.slider("Coverage target (1 − α)", 50, 99, 90, format="%d%%", **in_url(key))
    return (100 - percent) / 100


def says(sentence: str) -> None:
    """What the picture under it shows."""
    st.markdown(f"**{sentence}**")


@dataclass
class Frame:
    """In the compact view a page draws its stage alone; `step` and `define` draw nothing."""

    page: str
    compact: bool
    by_link: bool  # whether the address set a control, so that the reader came to see that
    _steps: int = 0
    _put_off: Callable[[], object] | None = None

    def step(self, title: str, *paragraphs: str) -> None:
        if not self.compact:
            self._steps += 1
            st.subheader(f"{self._steps}. {title}", anchor=False)
            self.write(*paragraphs)

    def write(self, *paragraphs: str) -> None:
        for paragraph in () if self.compact else paragraphs:
            st.markdown(paragraph, width=760)

    def define(self, *names: str) -> None:
        for name in () if self.compact else names:
            st.info(f"**New word: {name}.** {TERMS[name].meaning}", width=760)

    def guess(self, question: str, choices: Sequence[str], right: int, reason: str) -> None:
        """The rest of the lesson waits for the guess. On a projector, it follows the stage."""
        if self.compact:
            self._put_off = lambda: self._ask(question, choices, right, reason)
        elif not self._ask(question, choices, right, reason) and not self.by_link:
            st.caption("The lesson goes on once you have guessed. A wrong guess costs nothing.")
            st.stop()

    def _ask(self, question: str, choices: Sequence[str], right: int, reason: str) -> bool:
        guesses = st.session_state.setdefault("guesses", {})
        with st.container(border=True, width=760, key="guess"):
            st.markdown(f"**Guess first.** {question}")
            if (made := guesses.get(self.page)) is None:
                with st.container(horizontal=True):
                    for place, choice in enumerate(choices):
                        st.button(choice, on_click=guesses.__setitem__, args=(self.page, place))
                return False
            opening = "Right." if made == right else f"The answer is “{choices[right]}”."
            st.markdown(f"You guessed “{choices[made]}”. **{opening}** {reason}")
        return True

    def stage(self) -> tuple[Container, Container]:
        """The main controls, and their picture."""
        controls, picture = st.columns([1, 3], gap="medium")
        return controls, picture

    def end(self, takeaway: str, formulas: str) -> None:
        if self._put_off:
            self._put_off()
        if self.compact:
            # Folded until a control moves, as it gives away the answer to the guess.
            st.expander("**Takeaway**", _has_state()).markdown(f"**{takeaway}**")
        else:
            st.success(f"**Takeaway.** {takeaway}", width=760)
        st.expander("The formulas").markdown(formulas)
        if not self.compact:
            homework.exercises(self.page)
        following = SYLLABUS[_PAGES.index(self.page) + 1 :][:1]
        page, title = following[0][:2] if following else ("glossary", "Glossary")
        st.page_link(script(page), label=f"Next: {title}", icon=":material/arrow_forward:")


def begin(page: str, title: str, idea: str) -> Frame:
    ensure_routed()
    chart_files.subject.set(title)
    if st.session_state.get("lesson", (None, False))[0] != page:
        st.session_state.lesson = page, _has_state()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.header(title, anchor=False)
        compact = st.toggle("Projector view", persist_state="session", **in_url("projector"))
    st.markdown(idea if compact else f"Lesson {_PAGES.index(page) + 1} of {len(_PAGES)}. {idea}")
    homework.keep_seed()
    return Frame(page, compact, st.session_state.lesson[1])
