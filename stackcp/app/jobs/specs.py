"""The jobs that a workspace asks of the server's one queue."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from stackcp.app.jobs.fits import fit_runs
from stackcp.app.jobs.process import Work
from stackcp.app.jobs.queue import Job, JobQueue
from stackcp.evaluation import cache
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.duration import run_seconds
from stackcp.evaluation.run import prepare, refit_trial
from stackcp.evaluation.runs import Run
from stackcp.evaluation.settings import Settings, adjusted, dashboard_settings
from stackcp.prediction.predictor import fit_predictor
from stackcp.tables.examples import EXAMPLES
from stackcp.tables.table import Table

QUEUE = JobQueue()
FIRST_EXAMPLE = EXAMPLES["concrete"]


class JobSpec(NamedTuple):
    work: Work
    seconds: float | None
    shared_as: Hashable | None


def is_public(table: Table | None) -> bool:
    """A reopened file may claim to be an example, so only the very table counts."""
    example = EXAMPLES.get(table.example or "") if table else None
    return example is not None and example.load() is table


def opening_settings(table: Table, target: str | None = None) -> Settings:
    settings = dashboard_settings(table, target)
    if is_public(table) and (horizon := EXAMPLES[table.example or ""].horizon):
        return adjusted(table, settings, time=table.frame.columns[0], horizon=horizon)
    return settings


def fit_seconds(table: Table, each: Sequence[Settings], fit_caches: cache.FitCaches) -> float:
    """A later run reuses the fits of an earlier one in the same job, too."""
    seconds, fitted = 0.0, set[tuple[str, int]]()
    for place, settings in enumerate(each):
        learners, rival = cache.still_to_fit(fit_caches, table, settings)
        learners = [name for name in learners if (name, settings.n_folds) not in fitted]
        fitted |= {(name, settings.n_folds) for name in learners}
        seconds += run_seconds(prepare(table, settings), learners, rival and not place)
    return seconds


def fits(table: Table, each: Sequence[Settings], fit_caches: cache.FitCaches) -> JobSpec:
    useful = cache.only(fit_caches, {cache.cache_key(table, settings) for settings in each})
    return JobSpec(
        partial(fit_runs, table, each, useful),
        fit_seconds(table, each, fit_caches),
        (table.example, *each) if is_public(table) else None,
    )


def model_for_new_rows(run: Run) -> JobSpec:
    table, settings = run.analysis.table, run.analysis.settings
    shared = "predictor", table.example, settings.changed(alpha=0.1, side="both")
    return JobSpec(
        partial(fit_predictor, table, settings), None, shared if is_public(table) else None
    )


def tested_model(analysis: Analysis, turn: int) -> JobSpec:
    table, settings, trial = analysis.table, analysis.settings, analysis.trials[turn]
    evidence = replace(trial.evidence, cqr=None)  # large, and of no use to the stack
    work = partial(refit_trial, table, settings, trial.split, evidence)
    shared = "tested model", table.example, settings, turn
    return JobSpec(work, None, shared if is_public(table) else None)


def prefit_example(key: str = FIRST_EXAMPLE.key) -> Job:
    """So that the first click on it finds it done."""
    table = EXAMPLES[key].load()
    spec = fits(table, [opening_settings(table, EXAMPLES[key].target)], {})
    return QUEUE.submit(spec.work, spec.shared_as, seconds=spec.seconds, background=True)
