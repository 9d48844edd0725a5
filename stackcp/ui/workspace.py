"""One visitor's data, settings and results."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from stackcp.analysis.jobs import Job
from stackcp.analysis.results import Analysis
from stackcp.analysis.run import prepare, run
from stackcp.analysis.settings import Settings, default_settings
from stackcp.data.options import ReadOptions
from stackcp.data.reader import read_bytes
from stackcp.data.table import Table
from stackcp.errors import InputError
from stackcp.ui.navigation import ensure_routed


@dataclass(frozen=True)
class Upload:
    content: bytes
    name: str
    options: ReadOptions = ReadOptions()  # noqa: RUF009 (it is frozen)

    def with_options(self, **changes: Any) -> "Upload":
        return replace(self, options=replace(self.options, **changes))


@dataclass
class Workspace:
    table: Table | None = None
    upload: Upload | None = None  # what the table was read from
    refused: tuple[Upload, InputError] | None = None  # kept so that options can mend it
    settings: Settings = Settings("", ())  # noqa: RUF009 (it is frozen)
    analysis: Analysis | None = None
    job: Job[Analysis] | None = None
    failure: str | None = None

    def use(self, table: Table, target: str | None = None) -> None:
        self.table, self.settings = table, default_settings(table, target)
        self.upload = self.refused = None

    def read(self, upload: Upload) -> None:
        """A file that cannot be read changes nothing else."""
        try:
            table = read_bytes(upload.content, upload.name, upload.options)
        except InputError as error:
            self.refused = upload, error
            return
        same_file = self.table and self.upload and self.upload.content is upload.content
        if same_file and self.table and table.frame.columns.equals(self.table.frame.columns):
            self.table, self.refused = table, None
        else:
            self.use(table)
        self.upload = upload

    def retarget(self, target: str) -> None:
        assert self.table is not None
        before = default_settings(self.table, self.settings.target).predictors
        fresh = default_settings(self.table, target).predictors
        # Columns that the user dropped or brought back stay so.
        used = set(fresh) - (set(before) - set(self.settings.predictors)) | set(
            self.settings.predictors
        )
        predictors = tuple(name for name in self.table.frame if name in used and name != target)
        self.change(
            target=target,
            predictors=predictors,
            lower_bound=None,
            upper_bound=None,
            log_target=False,
        )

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
