"""One visitor's data, settings and results."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from stackcp.analysis.results import Analysis
from stackcp.analysis.run import prepare, run
from stackcp.analysis.settings import Settings, adjusted, dashboard_settings, default_settings
from stackcp.data.examples import EXAMPLES
from stackcp.data.options import ReadOptions
from stackcp.data.reader import read_bytes
from stackcp.data.table import Table
from stackcp.errors import InputError
from stackcp.handover.prediction import Predictor
from stackcp.handover.saving import Saved, is_saved, unpack
from stackcp.jobs.queue import Job, JobQueue
from stackcp.jobs.worker import Work
from stackcp.series.outlook import Outlook
from stackcp.verdicts.story import Labels, default_labels

Value = TypeVar("Value")

QUEUE = JobQueue()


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
    labels: Labels = Labels()  # noqa: RUF009 (it is frozen)
    reopened: Saved | None = None
    predictor: Predictor | None = None
    outlook: Outlook | None = None
    new_rows: Upload | None = None
    jobs: dict[str, Job] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    _remembered: dict[str, tuple[object, Any]] = field(default_factory=dict)

    def use(self, table: Table, target: str | None = None) -> None:
        self.table, self.settings = table, dashboard_settings(table, target)
        self.upload = self.refused = None
        example = EXAMPLES.get(table.example or "")
        if example and example.horizon and example.load() is table:
            self.adjust(time=table.frame.columns[0], horizon=example.horizon)

    def read(self, upload: Upload) -> None:
        """A file that cannot be read changes nothing else."""
        try:
            if is_saved(upload.content):
                self._reopen(unpack(upload.content))
                return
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

    def _reopen(self, saved: Saved) -> None:
        self.cancel("fit")
        self.use(saved.analysis.table)
        self._show(saved.analysis)
        self.settings, self.labels, self.reopened = saved.analysis.settings, saved.labels, saved

    def _show(self, analysis: Analysis) -> None:
        """Whatever was worked out from the earlier results goes with them."""
        for name in set(self.jobs) - {"fit"}:
            self.cancel(name)
        earlier = self.analysis and (self.analysis.settings.target, self.analysis.table.example)
        if earlier != (analysis.settings.target, analysis.table.example):
            self.labels = default_labels(analysis)
        self._remembered, self.outlook = {}, None
        self.analysis, self.predictor, self.reopened, self.failures = analysis, None, None, {}

    def retarget(self, target: str) -> None:
        assert self.table is not None
        before = default_settings(self.table, self.settings.target).predictors
        fresh = dashboard_settings(self.table, target)
        # Columns that the user dropped or brought back stay so.
        used = set(fresh.predictors) - (set(before) - set(self.settings.predictors)) | set(
            self.settings.predictors
        )
        predictors = tuple(name for name in self.table.frame if name in used and name != target)
        cleared = {
            role: None
            for role in ("group", "time", "cover_each", "series")
            if getattr(self.settings, role) == target
        }
        self.change(
            target=target,
            task=fresh.task,
            predictors=predictors,
            lower_bound=None,
            upper_bound=None,
            log_target=False,
            whole_numbers=fresh.whole_numbers,
            every_row=fresh.every_row and not self.settings.time,
            **cleared,
        )
        self.adjust()

    def change(self, **changes: Any) -> None:
        self.settings = self.settings.changed(**changes)

    def adjust(self, **changes: Any) -> None:
        """With the other changes that these call for."""
        assert self.table is not None
        self.settings = adjusted(self.table, self.settings, **changes)

    def start(self, name: str, work: Work, shared_as: Hashable | None = None) -> None:
        """`name` is "fit", "predictor", "outlook", or the key of a finding."""
        job = QUEUE.submit(work, shared_as)
        self.cancel(name)
        self.jobs[name] = job

    def start_fit(self) -> None:
        assert self.table is not None
        prepare(self.table, self.settings)
        # A reopened file may claim to be an example, so only the very table counts as public.
        example = EXAMPLES.get(self.table.example or "")
        shared_as = (
            (example.key, self.settings) if example and example.load() is self.table else None
        )
        self.start("fit", partial(run, self.table, self.settings), shared_as)

    def cancel(self, name: str) -> None:
        self.failures.pop(name, None)
        if job := self.jobs.pop(name, None):
            QUEUE.release(job)

    def close(self) -> None:
        for name in list(self.jobs):
            self.cancel(name)
        # Streamlit may keep a closed session's widgets, and through them this object.
        vars(self).update(vars(Workspace()))

    def remembered(self, name: str, key: object, compute: Callable[[], Value]) -> Value:
        """The last result under this name, for as long as its key is equal."""
        if name not in self._remembered or self._remembered[name][0] != key:
            self._remembered[name] = key, compute()
        return self._remembered[name][1]

    def first_time(self, name: str) -> bool:
        """True once for each set of results, so that cancelled work does not start again."""
        is_first = f"seen {name}" not in self._remembered
        self._remembered[f"seen {name}"] = None, None
        return is_first

    def collect(self) -> None:
        QUEUE.warm_up()
        for name, job in list(self.jobs.items()):
            if not job.finished or self.jobs.pop(name, None) is None:
                continue
            if job.result is None:
                self.failures[name] = job.error or "The work was cancelled."
            elif name == "fit":
                self._show(job.result.private_copy())
            elif name == "predictor":
                self.predictor = job.result
            elif name == "outlook":
                self.outlook = job.result
            elif self.analysis:
                self.analysis.findings[name] = job.result

    def bind(self, setting: str, adjusts: bool = False) -> dict[str, Any]:
        """Arguments that tie a widget to a setting, which outlives the widget and its page."""
        key, value = f"setting_{setting}", getattr(self.settings, setting)
        st.session_state[key] = list(value) if isinstance(value, tuple) else value

        def store() -> None:
            chosen = st.session_state[key]
            (self.adjust if adjusts else self.change)(
                **{setting: tuple(chosen) if isinstance(chosen, list) else chosen}
            )

        return {"key": key, "on_change": store}
