"""Loads pandas, scikit-learn and the rest behind the Start page, which needs none of them."""

import logging
import threading
from importlib import import_module

import streamlit as st

_PAGES_NEED = ("stackcp.ui.steps", "stackcp.ui.loading")
_RESULTS_NEED = ("stackcp.charts.by_task", "stackcp.verdicts.verdict", "stackcp.ui.widgets")

# Two threads that import the same circular packages can each be handed half a module.
_importing = threading.Lock()
_loaded = threading.Event()
_begun = threading.Lock()  # taken once, and never released


def _load(modules: tuple[str, ...]) -> None:
    with _importing:
        for name in modules:
            import_module(name)
    _loaded.set()


def wait() -> None:
    """For a page that is about to use the libraries."""
    if not _loaded.is_set():
        with st.spinner("Starting up"):
            _load(_PAGES_NEED)
    begin()


def _work() -> None:
    if not _begun.acquire(blocking=False):
        return
    try:
        _load(_PAGES_NEED)
        import_module("stackcp.ui.workspace").prefit_example()
        _load(_RESULTS_NEED)
        import_module("stackcp.jobs.reading").warm_up_reader()
        # Plotly loads its validators and its theme with the first figure.
        plotly = import_module("plotly.graph_objects")
        plotly.Figure([plotly.Scatter(), plotly.Bar()]).to_json()
    except Exception:
        logging.exception("The example could not be prepared")


def begin(after: float = 0) -> None:
    if not _begun.locked():
        timer = threading.Timer(after, _work)
        timer.name, timer.daemon = "stackcp warm-up", True
        timer.start()
