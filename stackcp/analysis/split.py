"""Which rows train the models and which test them."""

import math
from dataclasses import dataclass

import numpy as np

from stackcp import text
from stackcp.analysis.settings import Settings
from stackcp.arrays import Indices
from stackcp.conformal.ranks import conformal_rank, rows_needed, smallest_alpha
from stackcp.data.table import Table
from stackcp.errors import InputError


@dataclass(frozen=True)
class Split:
    """Positions in the table."""

    train: Indices
    test: Indices


def labelled_rows(table: Table, settings: Settings) -> Indices:
    return np.flatnonzero(table.frame[settings.target].notna())


def split_rows(table: Table, settings: Settings) -> Split:
    if not 0 < settings.test_share < 1:
        raise InputError(f"The test share must be between 0 and 1, not {settings.test_share:g}.")
    shuffled = np.random.default_rng(settings.seed).permutation(labelled_rows(table, settings))
    test, train = np.split(shuffled, [max(1, round(settings.test_share * len(shuffled)))])
    if len(train) < 2:
        raise InputError(
            f"{settings.target!r} has a value in only {text.count(len(shuffled), 'row')}; "
            "add rows or choose another target."
        )
    return Split(np.sort(train), np.sort(test))


def shortage(n_scores: int, n_labelled: int, alpha: float, kind: str = "training") -> str | None:
    """Why these rows are too few for alpha, and what would do; None if they are enough."""
    if conformal_rank(n_scores, alpha) <= n_scores:
        return None
    needed, workable = rows_needed(alpha), smallest_alpha(n_scores)
    in_all = math.ceil((needed + 1) * n_labelled / n_scores)
    return (
        f"{text.level(alpha)} coverage needs at least {needed:,} {kind} rows and there are "
        f"{n_scores:,}; use a table of about {in_all:,} rows, or α = {workable:g} "
        f"({text.level(workable)} coverage)."
    )
