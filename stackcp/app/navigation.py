"""The pages and their URLs."""

import logging
from collections.abc import Callable
from contextvars import ContextVar

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from stackcp.app.components import chart_files, look
from stackcp.app.components.escaping import plain
from stackcp.app.server import warm_up
from stackcp.course.syllabus import SYLLABUS
from stackcp.errors import InputError

LESSONS = [
    *(
        (lesson.page, lesson.title, f"counter_{number}" if number < 10 else "label")
        for number, lesson in enumerate(SYLLABUS, 1)
    ),
    ("glossary", "Glossary", "menu_book"),
    ("teach", "For teachers", "co_present"),
]
# A page's URL is its file's name. Until `st.navigation` has run once, Streamlit answers a deep
# link by running that file directly, which `ensure_routed` catches.
_SECTIONS = {
    "": [("start", "Start", "home")],
    "Analyse": [
        ("data", "Data", "table"),
        ("model", "Model", "tune"),
        ("results", "Results", "candlestick_chart"),
        ("runs", "Runs", "history"),
        ("rows", "Look closer", "search"),
        ("compare", "Compare", "compare_arrows"),
        ("trust", "Can I trust it?", "fact_check"),
        ("inside", "Inside the stack", "layers"),
    ],
    "Use": [
        ("predict", "Predict", "online_prediction"),
        ("present", "Present", "slideshow"),
        ("share", "Share and save", "save"),
    ],
    "Learn": LESSONS,
}
# The sidebar has no room for both: it lists the lessons, or every other page.
_COURSE = "Short course"
_BESIDE_LESSONS = ("start", "data", "model", "results")
_SIDEBAR_WIDTH = 240

# While the router runs a page, this holds what is to be done once the page is drawn.
_routing: ContextVar[list[Callable[[], object]] | None] = ContextVar("routing", default=None)


def script(page: str) -> str:
    return f"pages/{page}.py"


def show_fault(error: Exception) -> None:
    if isinstance(error, InputError):
        st.error(plain(error))
        return
    logging.error("A page failed", exc_info=error)
    st.error("This page hit a fault in stackcp. Your data and results are kept; try another page.")


def _menu(in_lessons: bool) -> StreamlitPage:
    """Every page keeps its URL, whether or not it is listed."""
    lessons = [name for name, _, _ in LESSONS]

    def entry(name: str, title: str, icon: str) -> StreamlitPage:
        listed = (name in lessons) == in_lessons or name in (*_BESIDE_LESSONS, lessons[0])
        if name == lessons[0] and not in_lessons:
            title, icon = _COURSE, "school"
        return st.Page(
            script(name),
            title=title,
            icon=f":material/{icon}:",
            default=name == "start",
            visibility="visible" if listed else "hidden",
        )

    sections = {section: [entry(*each) for each in pages] for section, pages in _SECTIONS.items()}
    return st.navigation(sections, expanded=True)


def _current_page() -> StreamlitPage:
    """Only a menu tells which page is asked for, so a move in or out of the lessons takes two."""
    was_in = st.session_state.get("in_lessons", False)
    page = _menu(was_in)
    is_in = st.session_state.in_lessons = any(page.url_path == name for name, _, _ in LESSONS)
    return page if is_in == was_in else _menu(is_in)


def route() -> None:
    st.set_page_config(page_icon=look.ICON, layout="wide", initial_sidebar_state=_SIDEBAR_WIDTH)
    page = _current_page()
    st.set_page_config(f"{page.title} · stackcp", initial_sidebar_state=_SIDEBAR_WIDTH)
    st.logo(look.ICON)
    st.html(look.STYLE)
    st.sidebar.html(chart_files.SCRIPT, unsafe_allow_javascript=True)
    chart_files.subject.set("")
    afterwards: list[Callable[[], object]] = []
    token = _routing.set(afterwards)
    try:
        if page.url_path:  # every page but Start
            warm_up.wait()
        page.run()
        for action in afterwards:
            action()
    except Exception as error:
        show_fault(error)
    finally:
        _routing.reset(token)


def after_page(action: Callable[[], object]) -> None:
    if (afterwards := _routing.get()) is not None:
        afterwards.append(action)


def ensure_routed() -> None:
    if _routing.get() is None:
        route()
        st.stop()
