"""The periods that occur, numbered without the nights, weekends or months that never do."""

from dataclasses import dataclass, field

import numpy as np

from stackcp.arrays import Floats, Indices, Mask
from stackcp.forecasting.calendar.ticks import DAY, WEEK, Even, Monthly, Ticks, weekdays_of

_LONGEST_SEASON = 400


def times_in(span: float, length: float) -> int:
    """How many periods of this length fill the span; 0 if no whole number does."""
    count = round(span / length)
    return count if abs(count * length - span) < 1e-9 * span else 0


@dataclass(frozen=True, eq=False)
class Grid:
    """`open` has an entry for each tick of a day, a week or a year, and repeats from tick 0."""

    ticks: Ticks
    open: Mask = field(default_factory=lambda: np.ones(1, dtype=bool))

    def is_open(self, amounts: Floats) -> Mask:
        return self.open[self.ticks.index(amounts) % len(self.open)]

    def steps(self, amounts: Floats) -> Indices:
        """A time at a closed place has the step before it."""
        cycles, places = np.divmod(self.ticks.index(amounts), len(self.open))
        return cycles * self.open.sum() + self.open.cumsum()[places] - 1

    def index(self, steps: Indices) -> Indices:
        cycles, places = np.divmod(steps, self.open.sum())
        return cycles * len(self.open) + np.flatnonzero(self.open)[places]

    def at(self, steps: Indices) -> Floats:
        return self.ticks.at(self.index(steps))

    def one_week(self) -> Floats:
        """The open ticks of one week; none unless the weeks are all alike."""
        ticks = self.ticks
        if not isinstance(ticks, Even) or ticks.length < 60:
            return np.empty(0)
        index = np.arange(times_in(WEEK, ticks.length))
        return ticks.at(index[self.open[index % len(self.open)]])

    def weekdays(self) -> Mask:
        week = self.one_week()
        return np.isin(range(7), weekdays_of(week)) if len(week) else np.ones(7, dtype=bool)

    def seasons(self) -> tuple[int, ...]:
        """Of dates: the steps in a day and in a week, or else in a year."""
        ticks, found = self.ticks, []
        if isinstance(ticks, Monthly):
            found = [round(times_in(12, ticks.stride) * len(ticks.days) * self.open.mean())]
        elif isinstance(ticks, Even) and ticks.length >= WEEK:
            found = [times_in(52 * WEEK, ticks.length)]
        elif len(week := self.one_week()):
            each_day = set(np.bincount(weekdays_of(week)).tolist()) - {0}
            days_are_alike = len(each_day) == 1 and times_in(DAY, ticks.length)
            found = [*(each_day if days_are_alike else ()), len(week)]
        return tuple(sorted({each for each in found if 1 < each <= _LONGEST_SEASON}))
