"""The work of a fit, as the worker does it."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from stackcp.analysis.reuse import Ledgers
from stackcp.analysis.run import run
from stackcp.analysis.runs import Run
from stackcp.analysis.settings import Settings
from stackcp.data.table import Table
from stackcp.models.parallel import Progress, part_of
from stackcp.verdicts.ready import made_ready


class Batch(NamedTuple):
    runs: list[Run]
    ledgers: Ledgers


def _saved(ledgers: Ledgers) -> float:
    return sum(ledger.seconds_saved for ledger in ledgers.values())


def fit_runs(
    table: Table, each: Sequence[Settings], ledgers: Ledgers, progress: Progress | None = None
) -> Batch:
    runs = []
    for place, settings in enumerate(each):
        name = f"Run {place + 1} of {len(each)}" if len(each) > 1 else ""
        started, saved = time.perf_counter(), _saved(ledgers)
        analysis = run(table, settings, part_of(progress, place, len(each), name), ledgers)
        waited = time.perf_counter() - started
        runs.append(
            Run(made_ready(analysis), seconds=waited + _saved(ledgers) - saved, waited=waited)
        )
    return Batch(runs, ledgers)
