"""The work of a fit, as the worker does it."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from stackcp.diagnostics.precompute import made_ready
from stackcp.estimators.parallel import Progress, part_of
from stackcp.evaluation.cache import FitCaches
from stackcp.evaluation.run import run
from stackcp.evaluation.runs import Run
from stackcp.evaluation.settings import Settings
from stackcp.tables.table import Table


class Batch(NamedTuple):
    runs: list[Run]
    fit_caches: FitCaches


def _saved(fit_caches: FitCaches) -> float:
    return sum(fit_cache.seconds_saved for fit_cache in fit_caches.values())


def fit_runs(
    table: Table, each: Sequence[Settings], fit_caches: FitCaches, progress: Progress | None = None
) -> Batch:
    runs = []
    for place, settings in enumerate(each):
        name = f"Run {place + 1} of {len(each)}" if len(each) > 1 else ""
        started, saved = time.perf_counter(), _saved(fit_caches)
        analysis = run(table, settings, part_of(progress, place, len(each), name), fit_caches)
        waited = time.perf_counter() - started
        runs.append(
            Run(made_ready(analysis), seconds=waited + _saved(fit_caches) - saved, waited=waited)
        )
    return Batch(runs, fit_caches)
