"""The pages and their URLs."""

import logging
from collections.abc import Callable
from contextvars import ContextVar

import streamlit as st

from stackcp.errors import InputError
from stackcp.ui import warm_up
from stackcp.ui.escaping import plain

LESSONS = [
    ("learn-intervals", "The promise", "counter_1"),
    ("learn-ranks", "Ranks", "counter_2"),
    ("learn-full", "Full conformal", "counter_3"),
    ("learn-stacking", "Stacking", "counter_4"),
    ("learn-lottery", "The lottery", "counter_5"),
    ("learn-groups", "Groups", "counter_6"),
    ("learn-drift", "Drift", "counter_7"),
    ("learn-stability", "Stability", "counter_8"),
    ("learn-sets", "Sets of labels", "counter_9"),
    ("glossary", "Glossary", "menu_book"),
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

# Streamlit's margins would push a chart off a projector's 720 lines.
_STYLE = """<style>
[data-testid="stMainBlockContainer"] {padding: 2.4rem min(2.5rem, 4vw) 3rem; max-width: 84rem}
[data-testid="stHeader"] {background: transparent; pointer-events: none}
[data-testid="stHeader"] * {pointer-events: none}
[data-testid="stHeader"] button {pointer-events: auto}
[data-testid="stCaptionContainer"] {opacity: 0.8}
</style>"""

# Drawn here, because the browser would fetch a Material icon from Google.
_ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16" stroke="#1F85C9">
<path d="M3 2h10M8 2v12M3 14h10" stroke-width="2"/><circle cx="8" cy="8" r="2.5" fill="white"/>
</svg>"""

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


def route() -> None:
    st.set_page_config(page_icon=_ICON, layout="wide", initial_sidebar_state=240)
    sections = {
        section: [
            st.Page(script(name), title=title, icon=f":material/{icon}:", default=name == "start")
            for name, title, icon in pages
        ]
        for section, pages in _SECTIONS.items()
    }
    page = st.navigation(sections, expanded=True)
    st.set_page_config(f"{page.title} · stackcp")
    st.html(_STYLE)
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
