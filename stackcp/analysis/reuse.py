"""Which fits one run can take from another. A run gives the same figures with or without them."""

from typing import NamedTuple

import numpy as np

from stackcp.analysis.evidence import QuantileEvidence
from stackcp.analysis.results import Analysis
from stackcp.analysis.settings import Settings
from stackcp.data.table import Table
from stackcp.models.learners import label_of
from stackcp.models.parallel import Ledger

_USUAL = Settings("", ())
_NO_FIT_DEPENDS_ON = ("learners", "alpha", "side", "dismissed", "allow_empty")
# These are in a task's own key, or matter only above the learners. A walk's fits depend on them.
_ONLY_A_WALK_DEPENDS_ON = (
    *("n_folds", "effort", "by_class", "cover_each"),
    *("lower_bound", "upper_bound", "whole_numbers"),
)


class Footing(NamedTuple):
    """Tasks with the same key and footing give the same result."""

    digest: str
    settings: Settings


Ledgers = dict[tuple[Footing, int], Ledger]  # one for each turn


def footing(table: Table, settings: Settings) -> Footing:
    names = _NO_FIT_DEPENDS_ON + (() if settings.horizon else _ONLY_A_WALK_DEPENDS_ON)
    return Footing(table.digest, settings.changed(**{n: getattr(_USUAL, n) for n in names}))


def ledger_for(ledgers: Ledgers, table: Table, settings: Settings, turn: int = 0) -> Ledger:
    return ledgers.setdefault((footing(table, settings), turn), Ledger())


def only(ledgers: Ledgers, footings: set[Footing]) -> Ledgers:
    """A copy, which shares the results themselves."""
    return {key: Ledger(dict(each.done)) for key, each in ledgers.items() if key[0] in footings}


def merged(ledgers: Ledgers, more: Ledgers) -> Ledgers:
    """Where both have a result, the first's is kept."""
    return {
        key: Ledger(more.get(key, Ledger()).done | ledgers.get(key, Ledger()).done)
        for key in {*ledgers, *more}
    }


def still_to_fit(ledgers: Ledgers, table: Table, settings: Settings) -> tuple[list[str], bool]:
    """For the estimate of a run's time: the learners that need fits, and whether the rival does."""
    done = ledgers.get((footing(table, settings), 0), Ledger()).done
    effort = settings.plan().effort
    part = "period 1 of" if settings.horizon else f"fold 1 of {settings.n_folds}"
    labels = [label for label, variant in done if variant in (None, effort, effort.pilot)]
    ends = str.startswith if settings.horizon else str.__eq__
    return [
        learner
        for learner in settings.learners
        if not any(ends(label, f"{label_of(learner)}, {part}") for label in labels)
    ], not done


def share_memory(analysis: Analysis, table: Table, ledgers: Ledgers) -> None:
    """An analysis from another process has its own copies of the table and of CQR's quantiles."""
    analysis.table = table
    for turn, trial in enumerate(analysis.trials):
        done = ledger_for(ledgers, table, analysis.settings, turn).done.values()
        known = next((result for result, _ in done if isinstance(result, QuantileEvidence)), None)
        if known and np.array_equal(known.test, trial.evidence.cqr.test):
            object.__setattr__(trial.evidence.cqr, "test", known.test)
