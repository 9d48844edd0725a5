"""What some slides need beyond the test. It is ordered unasked, and arrives in its own time."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from stackcp import text
from stackcp.app.components.escaping import plain
from stackcp.app.jobs.reading import read_capped
from stackcp.app.state.workspace import Upload, Workspace
from stackcp.errors import InputError
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.explain.drivers import drivers
from stackcp.prediction import forecasts, new_cases
from stackcp.prediction.new_rows import Predictions, Request, read_new_rows, unlabelled_rows
from stackcp.tables.table import Table
from stackcp.tasks.forecasting.analysis import BacktestAnalysis

_TOPICS = {
    "drivers": "what drives the prediction",
    "new cases": "the new cases",
    "forecast": "the forecast",
}


@dataclass
class Outstanding:
    jobs: dict[str, str] = field(default_factory=dict)  # the job that each finding waits for
    obstacles: dict[str, str] = field(default_factory=dict)  # why a finding will not come

    def wait(self, workspace: Workspace, finding: str, job: str) -> None:
        if job in workspace.jobs:
            self.jobs[finding] = job
        else:
            self.obstacles[finding] = workspace.failures.get(job, "The work was cancelled.")

    @property
    def sentence(self) -> str:
        topics = text.listing([_TOPICS[name] for name in self.jobs])
        return f"Still working out {topics}." if self.jobs else ""


def _asked(workspace: Workspace) -> dict[str, Any]:
    """What each finding was last worked out from. It goes with the results on show."""
    return workspace.remembered("asked for slides", None, dict)


def _request(workspace: Workspace, analysis: Analysis) -> Request:
    settings = analysis.settings
    has_sides = (settings.task, settings.conformity) == ("regression", "adaptive")
    side = workspace.settings.side if has_sides else "both"
    return Request(workspace.settings.alpha, side, allow_empty=settings.allow_empty)


def read_upload(workspace: Workspace, analysis: Analysis, given: Upload) -> Table | InputError:
    """A refusal is remembered too, or every click would wait for the same cap again."""

    def read() -> Table | InputError:
        file = given.content, given.name, given.options
        try:
            return read_new_rows(analysis.table, analysis.settings, *file, read_capped)
        except InputError as error:
            return error.with_traceback(None)

    with st.spinner("Reading the new rows"):
        return workspace.remembered("new_rows", (given, analysis), read)


def _uploaded(workspace: Workspace, analysis: Analysis) -> Table | None:
    found = read_upload(workspace, analysis, workspace.new_rows) if workspace.new_rows else None
    if isinstance(found, InputError):
        raise InputError(str(found))
    return found


def keep_new_cases(
    workspace: Workspace, analysis: Analysis, new: Table, found: Predictions, request: Request
) -> None:
    """Predict calls this with the predictions that it shows."""
    key = request.alpha, request.side, workspace.new_rows
    if _asked(workspace).get("new cases") != key or "new cases" not in analysis.findings:
        workspace.cancel("new cases")
        analysis.findings["new cases"] = new_cases.as_finding(analysis, new, found, request)
        _asked(workspace)["new cases"] = key


def keep_forecast(
    workspace: Workspace, analysis: BacktestAnalysis, future: pd.DataFrame | None
) -> tuple[pd.DataFrame, list[str]]:
    """The forecast's rows and cautions. `future` is kept, to forecast from at another level."""
    outlook, request = workspace.outlook, _request(workspace, analysis)
    assert outlook is not None
    level = request.alpha, request.side
    key = id(outlook), level, None if future is None else Table(future).digest
    rows, cautions = workspace.remembered(
        "forecast", key, lambda: forecasts.forecast_rows(outlook, future, *level)
    )
    analysis.findings["forecast"] = forecasts.as_finding(rows, analysis.settings, *level)
    _asked(workspace)["future"] = future
    return rows, cautions


def _drivers(workspace: Workspace, analysis: Analysis, left: Outstanding) -> None:
    if "drivers" in analysis.findings:
        return
    alpha = workspace.settings.alpha
    if workspace.first_time(f"drivers at {alpha}") and "drivers" not in workspace.jobs:
        workspace.start("drivers", partial(drivers, analysis, alpha), background=True)
    left.wait(workspace, "drivers", "drivers")


def _new_cases(workspace: Workspace, analysis: Analysis, left: Outstanding) -> None:
    request, asked, name = _request(workspace, analysis), _asked(workspace), "new cases"
    key, found = (request.alpha, request.side, workspace.new_rows), analysis.findings.get(name)
    own = workspace.remembered("unlabelled", analysis, lambda: unlabelled_rows(analysis))
    # A reopened file lacks the uploaded rows, so its slide stays, and states its own level.
    reopened = found and name not in asked and not workspace.new_rows
    if found and reopened and (found["alpha"] == request.alpha or found["source"] != own.name):
        return
    if asked.get(name) != key:
        workspace.cancel(name)
        analysis.findings.pop(name, None)
        asked[name] = None
        if not len((new := _uploaded(workspace, analysis) or own).frame):
            return
        if workspace.predictor is None:
            left.wait(workspace, name, "predictor")
            return
        work = partial(new_cases.predicted, analysis, workspace.predictor, new, request)
        workspace.start(name, work, background=True)
        asked[name] = key
    if name not in analysis.findings:
        left.wait(workspace, name, name)


def _forecast(workspace: Workspace, analysis: BacktestAnalysis, left: Outstanding) -> None:
    request, found = _request(workspace, analysis), analysis.findings.get("forecast")
    if found and (found["alpha"], found["side"]) == (request.alpha, request.side):
        return
    if (outlook := workspace.outlook) is None:
        left.wait(workspace, "forecast", "outlook")
        return
    future = _asked(workspace).get("future")
    if outlook.needs and future is None:
        new = _uploaded(workspace, analysis)
        future = new.frame if new else forecasts.later_rows(analysis.table, analysis.settings)
        if future is None:
            raise InputError(f"Give future values of {text.listing(outlook.needs)} on Predict.")
    with st.spinner("Forecasting"):
        keep_forecast(workspace, analysis, future)


def gather(workspace: Workspace, analysis: Analysis) -> Outstanding:
    left, name = Outstanding(), "forecast"
    try:
        if isinstance(analysis, BacktestAnalysis):
            _forecast(workspace, analysis, left)
        else:
            name = "new cases"
            _drivers(workspace, analysis, left)
            _new_cases(workspace, analysis, left)
    except InputError as error:
        left.obstacles[name] = str(error)
    return left


@st.fragment(run_every=1)
def _watch(workspace: Workspace, names: list[str]) -> None:
    if any((job := workspace.jobs.get(name)) is None or job.finished for name in names):
        st.rerun()


def announce(workspace: Workspace, analysis: Analysis, left: Outstanding) -> None:
    """It belongs above the downloads. The page is drawn again when a finding arrives."""
    with st.container():
        if left.jobs:
            later = "A report or a deck that you download before then will be incomplete."
            st.info(f"{left.sentence} {later}", icon=":material/hourglass_top:")
            _watch(workspace, list(left.jobs.values()))
        for name, reason in left.obstacles.items():
            state = "is at an earlier level" if name in analysis.findings else "is missing"
            sentence = f"The slide on {_TOPICS[name]} {state}. {reason}"
            st.warning(plain(sentence), icon=":material/warning:")
