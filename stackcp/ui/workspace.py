"""One visitor's data, settings and results."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from stackcp.analysis.jobs import Job
from stackcp.analysis.results import Analysis
from stackcp.analysis.run import prepare, run
from stackcp.analysis.settings import Settings, default_settings
from stackcp.data.table import Table
from stackcp.ui.navigation import ensure_routed


@dataclass
class Workspace:
    table: Table | None = None
    settings: Settings = Settings("", ())  # noqa: RUF009 (it is frozen)
    analysis: Analysis | None = None
    job: Job[Analysis] | None = None
    failure: str | None = None

    def use(self, table: Table, target: str | None = None) -> None:
        self.table, self.settings = table, default_settings(table, target)

    def change(self, **changes: Any) -> None:
        self.settings = self.settings.changed(**changes)

    def start_fit(self) -> None:
        assert self.table is not None
        prepare(self.table, self.settings)
        self.cancel_fit()
        self.job, self.failure = Job(partial(run, self.table, self.settings)), None

    def cancel_fit(self) -> None:
        if self.job:
            self.job.cancel()
        self.job = None

    def collect_fit(self) -> None:
        if self.job and self.job.finished:
            self.analysis, self.failure = self.job.result or self.analysis, self.job.error
            self.job = None

    def bind(self, field: str) -> dict[str, Any]:
        """Arguments that tie a widget to a setting, which outlives the widget and its page."""
        key, value = f"setting_{field}", getattr(self.settings, field)
        st.session_state[key] = list(value) if isinstance(value, tuple) else value

        def store() -> None:
            chosen = st.session_state[key]
            self.change(**{field: tuple(chosen) if isinstance(chosen, list) else chosen})

        return {"key": key, "on_change": store}


def open_page() -> Workspace:
    """Every page's first call."""
    ensure_routed()
    workspace: Workspace = st.session_state.setdefault("workspace", Workspace())
    workspace.collect_fit()
    return workspace
