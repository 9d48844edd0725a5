"""Finding test rows, and the training rows that resemble one."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stackcp.arrays import Floats, Indices, Mask
from stackcp.evaluation.analysis import Analysis
from stackcp.tables.table import kind_of

ORDERS = ("misses", "largest", "smallest", "table")


@dataclass(frozen=True)
class Filter:
    """Cells that meet all that is given. A range includes its ends, and no missing cell."""

    column: str
    values: tuple[Any, ...] = ()  # None stands for a missing cell
    low: Any = None
    high: Any = None

    @property
    def narrows(self) -> bool:
        return bool(self.values) or self.low is not None or self.high is not None

    def keeps(self, cells: pd.Series) -> Mask:
        kept = pd.Series(True, cells.index)
        if self.values:
            present = [value for value in self.values if value is not None]
            kept &= cells.isin(present) | (cells.isna() & (None in self.values))
        if kind_of(cells) == "date":  # the ends are whole days
            cells = cells.dt.tz_localize(None).dt.normalize()
        if self.low is not None:
            kept &= cells >= self.low
        if self.high is not None:
            kept &= cells <= self.high
        return kept.to_numpy(dtype=bool, na_value=False)


def matching(analysis: Analysis, filters: Iterable[Filter]) -> Indices:
    """Places among the test rows."""
    kept = np.ones(len(analysis.tested), dtype=bool)
    for each in filters:
        kept &= each.keeps(analysis.table.frame[each.column].iloc[analysis.tested])
    return np.flatnonzero(kept)


def ordered(analysis: Analysis, alpha: float, rows: Indices, order: str) -> Indices:
    """By one of `ORDERS`. An interval's miss is the worse the further outside the truth is."""
    outcome = analysis.outcome("stacked", alpha)
    keys = -analysis.miss_sizes(outcome), -outcome.sizes, outcome.sizes, analysis.tested
    return rows[np.lexsort([analysis.tested[rows], keys[ORDERS.index(order)][rows]])]


def turn_of(analysis: Analysis, row: int) -> int:
    """Which trial tested the row at this place."""
    ends = np.cumsum([len(trial.y_test) for trial in analysis.trials])
    return int(np.searchsorted(ends, row, side="right"))


def _gaps(cells: pd.Series, own: Any) -> Floats:
    """From 0 for the same value to 1 for another category, or a number a whole spread away."""
    missing = cells.isna().to_numpy()
    if pd.isna(own) or missing.all():
        return (missing != pd.isna(own)).astype(float)
    if kind_of(cells) == "category":
        return (cells != own).to_numpy(dtype=float, na_value=1)
    if kind_of(cells) == "date":
        offsets = (cells - own).dt.total_seconds().to_numpy()
    else:
        offsets = cells.to_numpy(dtype=float, na_value=np.nan) - float(own)
    present = offsets[~missing]
    spread = np.ptp(np.quantile(present, [0.05, 0.95])) or np.ptp(present) or 1
    return np.where(missing, 1, np.minimum(np.abs(offsets) / spread, 1))


def similar_rows(analysis: Analysis, row: int, count: int = 8) -> Indices:
    """Table positions of the nearest rows that trained this row's model, by Gower's distance."""
    frame, train = analysis.table.frame, analysis.trials[turn_of(analysis, row)].split.train
    distances = np.zeros(len(train))
    for name in analysis.settings.predictors:
        distances += _gaps(frame[name].iloc[train], frame[name].iloc[analysis.tested[row]])
    return train[np.argsort(distances, kind="stable")[:count]]


def earlier_rows(analysis: Analysis, row: int, count: int = 8) -> Indices:
    """In a backtest: table positions of its series' earlier rows, the latest first."""
    settings, frame, split = analysis.settings, analysis.table.frame, analysis.trials[0].split
    own, rows = frame.iloc[analysis.tested[row]], np.r_[split.train, split.test]
    kept = frame[settings.time].iloc[rows] < own[settings.time]
    if settings.series:
        series = own[settings.series]
        same = Filter(settings.series, (None if pd.isna(series) else series,))
        kept &= same.keeps(frame[settings.series].iloc[rows])
    return rows[kept.to_numpy()][::-1][:count]
