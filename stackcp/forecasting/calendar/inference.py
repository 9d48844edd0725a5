"""Find the grid that a history lies on.

A good grid has a time in nearly every step, and seldom two of one series in the same step. Each
candidate is scored on that, once the places that never occur are closed.
"""

from dataclasses import dataclass

import numpy as np

from stackcp.arrays import Floats, Indices, Mask
from stackcp.forecasting.calendar import candidates
from stackcp.forecasting.calendar.coding import Coding, Numbers, PeriodCodes
from stackcp.forecasting.calendar.grid import Grid, times_in
from stackcp.forecasting.calendar.ticks import DAY, HOUR, WEEK, Monthly, Ticks, Uneven, weekdays_of

_LENGTHS = {"hour": HOUR, "day": DAY, "business day": DAY, "week": WEEK}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
SPACINGS = (*_LENGTHS, *_MONTHS, "irregular")

_NEAR, _SAME = 1 / 6, 1 / 20  # of a period: from a time to its tick, and between times that are one
_MOST, _NEARLY_ALL = 0.8, 0.9
_LEAST_FILL = 0.25
_TIE = 0.004  # between scores; the earlier, simpler candidate wins it
_LONGEST_CYCLE = 10_080


def _distinct(rising: Indices) -> Indices:
    """Far quicker than `np.unique`."""
    return rising[np.diff(rising, prepend=rising[:1] - 1) > 0]


@dataclass(frozen=True)
class History:
    """The distinct times, rising; and each series' own, as places among them, series by series."""

    amounts: Floats
    places: Indices
    series: Indices

    @classmethod
    def of(cls, amounts: Floats, series: Indices) -> "History":
        distinct, places = np.unique(amounts, return_inverse=True)
        series, places = np.divmod(
            _distinct(np.sort(series * len(distinct) + places)), len(distinct)
        )
        return cls(distinct, places, series)

    def gaps(self) -> Floats:
        own = np.diff(self.amounts[self.places])[np.diff(self.series) == 0]
        return own if len(own) >= len(self.amounts) / 2 else np.diff(self.amounts)

    def without(self, unwanted: Mask) -> "History":
        kept = ~unwanted[self.places]
        return History.of(self.amounts[self.places[kept]], self.series[kept])


@dataclass(frozen=True)
class Fit:
    grid: Grid
    fill: float  # the share of steps that have a time
    alone: float  # the share of times that have a step to themselves, within their series
    near: float  # the share of times near their tick
    exact: float
    strays: Floats

    @property
    def is_credible(self) -> bool:
        on_ticks = min(self.near, self.alone) >= _MOST and self.fill >= _LEAST_FILL
        return on_ticks or self.fill * self.alone >= _NEARLY_ALL

    @property
    def score(self) -> float:
        return self.fill * self.alone + 0.05 * (self.near + self.exact)


def _open_in(cycle: int, index: Indices) -> Mask | None:
    """Of distinct ticks: the places that occur, if the others are too empty for chance."""
    turns = int(index[-1] - index[0] + 1) // max(cycle, 1)
    if not 1 < cycle <= _LONGEST_CYCLE or turns < 2:
        return None
    counts = np.bincount(index % cycle, minlength=cycle)
    is_open = counts > max(counts.max() / 10, counts.max() >= 5)
    # A place that was used in both of the last two turns has opened lately.
    is_open |= np.bincount(index[index > index[-1] - 2 * cycle] % cycle, minlength=cycle) == 2
    missed = max(1 - counts[is_open].mean() * cycle / (index[-1] - index[0] + 1), 0)
    return is_open if cycle * missed**turns < 0.05 and not is_open.all() else None


def _with_closures(ticks: Ticks, amounts: Floats) -> Grid:
    if isinstance(ticks, Monthly):
        cycles = [12] * (ticks.stride == len(ticks.days) == 1)
    else:
        cycles = [times_in(span, ticks.length) for span in (WEEK, DAY)]
    index = _distinct(ticks.index(amounts))
    for cycle in cycles:
        if (is_open := _open_in(cycle, index)) is not None:
            grid = Grid(ticks, is_open)
            # With one step in a day or a cycle, a coarser candidate says the same more simply.
            least = grid.weekdays().sum() * is_open.size / cycles[0] if ticks.length < DAY else 1
            return grid if is_open.sum() > max(least, 1) else Grid(ticks)
    return Grid(ticks)


def _fit(grid: Grid, history: History) -> Fit:
    amounts, places, ticks = history.amounts, history.places, grid.ticks
    index, is_open = ticks.index(amounts), grid.is_open(amounts)
    off = np.abs(amounts - ticks.at(index)) / ticks.length
    steps = _distinct(grid.steps(amounts[is_open]))
    fill = len(steps) / (np.ptp(steps) + 1) if len(steps) > 1 else 0

    begins = np.r_[True, (np.diff(index[places]) != 0) | (np.diff(history.series) != 0)]
    firsts, cells = np.flatnonzero(begins), begins.cumsum() - 1
    is_second = amounts[places] - amounts[places[firsts]][cells] > _SAME * ticks.length
    alone, near = np.mean(~is_second & is_open[places]), np.mean(off <= _NEAR)

    # A time is one too many if each series that has it has another, on the tick.
    is_extra = (off[places] > _SAME) & (np.minimum.reduceat(off[places], firsts) <= _SAME)[cells]
    is_needed = np.bincount(places, ~is_extra) > 0
    is_stray = ~is_open | (~is_needed & (min(alone, near) >= _MOST))
    return Fit(grid, fill, float(alone), float(near), float(np.mean(off < 1e-6)), amounts[is_stray])


def _far_off(amounts: Floats) -> Mask:
    """A first or last time that lies further from the rest than they span, as a wrong year does."""
    far = np.zeros(len(amounts), dtype=bool)
    if len(amounts) >= 12:
        far[[0, -1]] = np.diff(amounts)[[0, -1]] > amounts[-2] - amounts[1]
    return far


def _uneven(history: History, coding: Coding) -> Fit:
    gaps = np.diff(history.amounts)
    length = float(np.median(gaps)) if len(gaps) else 1.0
    if not isinstance(coding, Numbers) and len(gaps):
        length = max(round(length / DAY) * DAY if length >= DAY else round(length), 1)
    return Fit(Grid(Uneven(history.amounts, length)), 1, 1, 1, 1, np.empty(0))


def _asked_for(spacing: str, history: History) -> Fit:
    amounts = history.amounts
    if spacing in _MONTHS:
        options = candidates.monthly(amounts, [_MONTHS[spacing]])[:2]
    else:
        options = candidates.even(amounts, _LENGTHS[spacing])
    if spacing == "business day":
        grids = [Grid(each, weekdays_of(each.at(np.arange(7))) < 5) for each in options]
    else:
        grids = [_with_closures(t, amounts) if spacing == "hour" else Grid(t) for t in options]
    nearest, whole = (_fit(grid, history) for grid in grids)
    return nearest if nearest.is_credible and nearest.score >= whole.score - _TIE else whole


def _best(history: History, coding: Coding) -> Fit | None:
    amounts = history.amounts
    if isinstance(coding, Numbers):
        grids = [Grid(each) for each in candidates.for_numbers(amounts, history.gaps())]
    elif isinstance(coding, PeriodCodes):
        length = np.gcd.reduce(np.round(np.diff(amounts) / coding.length).astype(int))
        grids = [Grid(candidates.even(amounts, length * coding.length, False)[0])]
    else:
        options = candidates.for_dates(amounts, history.gaps())
        grids = [_with_closures(each, amounts) for each in options]
    fits = [fit for grid in grids if (fit := _fit(grid, history)).is_credible]
    best = max((fit.score for fit in fits), default=0)
    return next((fit for fit in fits if fit.score >= best - _TIE), None)


def infer(history: History, coding: Coding, spacing: str | None) -> tuple[Fit, Floats]:
    """The grid, and the times that do not belong on it."""
    far = _far_off(history.amounts)
    rest, fit = history.without(far) if far.any() else history, None
    if len(history.amounts) > 1 and spacing != "irregular":
        is_free = spacing is None or isinstance(coding, Numbers)
        fit = _best(rest, coding) if is_free else _asked_for(str(spacing), rest)
    if fit is None:
        return _uneven(history, coding), np.empty(0)
    return fit, np.union1d(fit.strays, history.amounts[far])
