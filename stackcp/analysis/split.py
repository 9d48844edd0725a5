"""Which rows train the models and which test them."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.analysis.settings import Settings
from stackcp.arrays import Indices
from stackcp.conformal.ranks import conformal_rank, rows_needed, smallest_alpha
from stackcp.data.table import Table, kind_of
from stackcp.errors import InputError
from stackcp.models.folds import check_seed, group_codes, nearest_cut


@dataclass(frozen=True)
class Split:
    """Positions in the table."""

    train: Indices
    test: Indices


def labelled_rows(table: Table, settings: Settings) -> Indices:
    return np.flatnonzero(table.frame[settings.target].notna())


def _lateness(frame: pd.DataFrame, time: str) -> pd.Series:
    if kind_of(frame[time]) == "category":
        raise InputError(f"The time column {time!r} must hold dates or numbers; choose another.")
    if undated := int(frame[time].isna().sum()):
        raise InputError(
            f"The time column {time!r} has no date or number in {text.count(undated, 'row')}; "
            "fill those cells, or choose another column."
        )
    return frame[time].rank(method="dense")


def _split(
    frame: pd.DataFrame, target: str, share: float, seed: int, group: str | None, time: str | None
) -> Split:
    if not 0 < share < 1:
        raise InputError(f"The test share must be between 0 and 1, not {share:g}.")
    rng = np.random.default_rng(check_seed(seed))
    rows = rng.permutation(np.flatnonzero(frame[target].notna()))
    cut = max(1, round(share * len(rows)))
    if len(rows) - cut < 2:
        raise InputError(
            f"{target!r} has a value in only {text.count(len(rows), 'row')}; "
            "add rows or choose another target."
        )
    if group or time:
        # Rows with the same key stay on one side, and the lowest keys are tested.
        labelled = frame.iloc[rows]
        groups = group_codes(labelled[group], len(rows)) if group else np.arange(len(rows))
        if time:
            keys = -_lateness(labelled, time).groupby(groups).transform("min").to_numpy()
        else:
            keys = rng.permutation(groups.max() + 1)[groups]
        order = np.argsort(keys, kind="stable")
        rows, cut = rows[order], nearest_cut(keys[order], cut) or len(rows)
        if len(rows) - cut < 2:
            names = text.listing([repr(name) for name in (group, time) if name])
            raise InputError(f"The rows cannot be split by {names}; choose a more varied column.")
    return Split(np.sort(rows[cut:]), np.sort(rows[:cut]))


def split_rows(table: Table, settings: Settings) -> Split:
    return _split(
        table.frame,
        settings.target,
        settings.test_share,
        settings.seed,
        settings.group,
        settings.time,
    )


def split_table(
    frame: pd.DataFrame,
    target: str,
    *,
    test_share: float = 0.3,
    seed: int = 0,
    group: str | None = None,
    time: str | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The training and test rows that the dashboard and `stackcp evaluate` use.

    Rows without a target are in neither. Rows that share a value of the `group` column stay on
    one side. With a `time` column, the test rows are the latest; with both, they are the groups
    that began last.
    """
    for name in filter(None, (target, group, time)):
        if name not in frame:
            raise InputError(f"There is no column {name!r}; check its name.")
    split = _split(frame, target, test_share, seed, group, time)
    return frame.iloc[split.train], frame.iloc[split.test]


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
