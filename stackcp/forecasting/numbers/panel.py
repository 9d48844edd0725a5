"""Series on one grid of steps, and what each has shown so far.

Every table here is indexed by step and series, and its entry knows no later step. Saved files
depend on these definitions.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stackcp.arrays import Floats, Indices, Mask

_MEMORY = 40  # steps
_MOST_SLOW_SALE = 3  # a first sale of more units than this is a launch, not a slow seller's luck
_LUMPY = 0.3  # the share of values that repeat the one before


def running_mean(table: Floats, memory: float = _MEMORY) -> Floats:
    """Exponentially weighted, down each column, over the values that are known."""
    return pd.DataFrame(table).ewm(alpha=1 / memory, ignore_na=True).mean().to_numpy()


@dataclass(frozen=True)
class Panel:
    """An entry for each row, in order of step. A series' value is the mean of its rows."""

    steps: Indices
    series: Indices
    y: Floats
    horizon: int

    @property
    def shape(self) -> tuple[int, int]:
        return int(self.steps[-1]) + 1, int(self.series.max()) + 1

    @property
    def leads(self) -> Indices:
        return np.arange(1, self.horizon + 1)

    def sums(self, values: Floats) -> tuple[Floats, Floats]:
        """Of the rows' known values, and how many there are."""
        known = ~np.isnan(values)
        cells = np.ravel_multi_index((self.steps[known], self.series[known]), self.shape)
        size = self.shape[0] * self.shape[1]
        sums, counts = (np.bincount(cells, each, size) for each in (values[known], None))
        return sums.reshape(self.shape).astype(float), counts.reshape(self.shape).astype(float)

    def means(self, values: Floats) -> Floats:
        sums, counts = self.sums(values)
        return sums / np.where(counts, counts, np.nan)

    @cached_property
    def values(self) -> Floats:
        return self.means(self.y)

    @cached_property
    def latest(self) -> Floats:
        return pd.DataFrame(self.values).ffill().to_numpy()

    @cached_property
    def launches(self) -> Mask:
        """Where a series that was always zero starts in earnest. Its zeros then say nothing."""
        values = np.nan_to_num(self.values)
        is_first = (values != 0) & ((values != 0).cumsum(axis=0) == 1)
        is_slow = (values % 1 == 0) & (np.abs(values) <= _MOST_SLOW_SALE)
        return is_first & ~is_slow & ((self.values == 0).cumsum(axis=0) >= 2)

    def _since_launch(self, marks: Mask) -> Floats:
        counts = marks.cumsum(axis=0)
        return counts - np.maximum.accumulate((counts - marks) * self.launches, axis=0)

    @cached_property
    def known(self) -> Floats:
        """How many values the series has had since its launch."""
        return self._since_launch(~np.isnan(self.values))

    @cached_property
    def is_lumpy(self) -> Mask:
        """Mostly zeros, or a price that seldom moves. Large errors are its nature."""
        repeats = np.vstack(
            [np.zeros_like(self.values[:1], bool), self.values[1:] == self.latest[:-1]]
        )
        return self._since_launch(repeats) > _LUMPY * self.known

    @cached_property
    def zero_share(self) -> Floats:
        """Among recent values. One zero alone is an accident, and counts for nothing."""
        marks = np.where(np.isnan(self.values), np.nan, self.values == 0)
        launched = self.launches.cumsum(axis=0) > 0
        since = np.where(
            launched, running_mean(np.where(launched, marks, np.nan)), running_mean(marks)
        )
        return np.nan_to_num(since) * (self._since_launch(self.values == 0) >= 2)

    def _so_far(self, marks: Mask) -> Mask:
        """For each step, whether all rows of all series have had this mark."""
        return np.arange(self.shape[0]) < self.steps[~marks].min(initial=self.shape[0])

    @cached_property
    def never_negative(self) -> Mask:
        return self._so_far(self.y >= 0)

    @cached_property
    def are_counts(self) -> Mask:
        return self._so_far((self.y >= 0) & (self.y % 1 == 0))
