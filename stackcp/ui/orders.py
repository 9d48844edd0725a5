"""The jobs that a workspace orders from the server's one queue."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

from stackcp.analysis import reuse
from stackcp.analysis.estimate import run_seconds
from stackcp.analysis.forward import ForwardAnalysis
from stackcp.analysis.results import Analysis
from stackcp.analysis.run import prepare, refit_trial
from stackcp.analysis.runs import Run
from stackcp.analysis.settings import Settings, adjusted, dashboard_settings
from stackcp.data.examples import EXAMPLES
from stackcp.data.table import Table
from stackcp.handover.forecasts import fit_outlook
from stackcp.handover.prediction import fit_predictor
from stackcp.jobs.fits import fit_runs
from stackcp.jobs.queue import Job, JobQueue
from stackcp.jobs.worker import Work

QUEUE = JobQueue()
FIRST_EXAMPLE = EXAMPLES["concrete"]


class Order(NamedTuple):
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


def fit_seconds(table: Table, each: Sequence[Settings], ledgers: reuse.Ledgers) -> float:
    """A later run reuses the fits of an earlier one in the same job, too."""
    seconds, fitted = 0.0, set[tuple[str, int]]()
    for place, settings in enumerate(each):
        learners, rival = reuse.still_to_fit(ledgers, table, settings)
        learners = [name for name in learners if (name, settings.n_folds) not in fitted]
        fitted |= {(name, settings.n_folds) for name in learners}
        seconds += run_seconds(prepare(table, settings), learners, rival and not place)
    return seconds


def fits(table: Table, each: Sequence[Settings], ledgers: reuse.Ledgers) -> Order:
    useful = reuse.only(ledgers, {reuse.footing(table, settings) for settings in each})
    return Order(
        partial(fit_runs, table, each, useful),
        fit_seconds(table, each, ledgers),
        (table.example, *each) if is_public(table) else None,
    )


def model_for_new_rows(run: Run) -> tuple[str, Order]:
    """With the name of its job."""
    table, settings = run.analysis.table, run.analysis.settings
    work: Work
    if isinstance(run.analysis, ForwardAnalysis):
        name, work = "outlook", partial(fit_outlook, table, settings)
    else:
        name, work = "predictor", partial(fit_predictor, run.analysis, run.reopened)
    shared = name, table.example, settings.changed(alpha=0.1, side="both"), run.reopened
    return name, Order(work, None, shared if is_public(table) else None)


def tested_model(analysis: Analysis, turn: int) -> Order:
    table, settings, trial = analysis.table, analysis.settings, analysis.trials[turn]
    work = partial(refit_trial, table, settings, trial.split, trial.evidence.out_of_fold)
    shared = "tested model", table.example, settings, turn
    return Order(work, None, shared if is_public(table) else None)


def prefit_example(key: str = FIRST_EXAMPLE.key) -> Job:
    """So that the first click on it finds it done."""
    table = EXAMPLES[key].load()
    order = fits(table, [opening_settings(table, EXAMPLES[key].target)], {})
    return QUEUE.submit(order.work, order.shared_as, seconds=order.seconds, background=True)
