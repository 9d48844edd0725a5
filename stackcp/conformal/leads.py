"""Limits at every lead, for a forecast that states its own standard deviations.

The errors come divided by those deviations. They correct the forecast's own idea in three ways,
each by as much as they can tell, and each from errors known at the origin alone:

1. A series' recent errors at a lead rescale its deviations there.
2. The errors of all series of a kind replace the assumed bell shape with their own quantiles.
3. An offset rises with S, the running sum of (share missed − α) in a tail. If no error passes the
   quantile by more than b, a sum above some S(b) rules out further misses. So over T steps the
   miss rate at lead h is at most α + (S(b) + 2h) / T. The offset grows exponentially in the end,
   so S(b) grows only as log b.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import signal, stats

from stackcp.arrays import Floats, Indices, Mask

# Saved files depend on all of these.
REFERENCE = float(stats.norm.ppf(0.95))  # a deviation is the way to the 95% quantile over this
ASSUMED = stats.t(6, scale=1.04 * REFERENCE / stats.t.ppf(0.95, 6))
_USUAL_SIZE = 0.76  # the mean absolute error, where the deviations are right
_LARGEST_SIZE = 4  # a larger error counts no more towards a series' scale
_PRIOR_ERRORS = 25  # with this many independent ones, a scale is half seen and half assumed
_PRIOR_MISSES = 6  # with this many expected in a tail, so is its quantile
_GAIN = 0.05
_WINDOW_STEPS, _WINDOW_ROWS, _REFRESH = 500, 4_000, 25
_PACE, _BEND = 0.08, 2  # the offset for one miss; beyond the bend it grows exponentially
_WARM_UP = 20  # steps before misses count
_ROWS_A_STEP = 4  # that count as independent: the errors of one step move together
_LEVELS = stats.norm.cdf(np.linspace(-3.7, 3.7, 149))


def overlap(leads: Indices) -> Floats:
    """How many successive errors say as much as one independent error."""
    return (leads + 1) / 2


@dataclass(frozen=True)
class _Pool:
    """The rescaled errors of one kind of series: (rows, leads), NaN for the other kinds."""

    steps: Indices
    errors: Floats
    leads: Indices
    n_steps: int

    @cached_property
    def _starts(self) -> Indices:
        return np.searchsorted(self.steps, np.arange(self.n_steps + 1))

    @cached_property
    def _counts(self) -> Floats:
        """Of known errors: (steps, leads)."""
        counts = np.zeros((self.n_steps, len(self.leads)))
        np.add.at(counts, self.steps, ~np.isnan(self.errors))
        return counts

    @cached_property
    def _seen(self) -> tuple[Indices, Floats, Floats]:
        """At some origins: the quantiles of recent errors, and how many independent ones."""
        origins, quantiles, counts = [0], [], []
        while (due := origins[-1] + min(1 + origins[-1] // 20, _REFRESH)) < self.n_steps:
            origins.append(due)
        draws = np.random.default_rng(0).random(len(self.steps))
        for origin in origins:
            first = max(origin + 1 - _WINDOW_STEPS, 0)
            rows = slice(self._starts[first], self._starts[origin + 1])
            kept = draws[rows] * (rows.stop - rows.start) < _WINDOW_ROWS
            ordered = np.sort(np.vstack([self.errors[rows][kept], np.nan * self.leads]), axis=0)
            n = (~np.isnan(ordered)).sum(axis=0)
            places = np.clip(_LEVELS[:, None] * (n + 1) - 1, 0, np.maximum(n - 1, 0))
            low, high = (
                np.take_along_axis(ordered, end(places).astype(np.intp), 0)
                for end in (np.floor, np.ceil)
            )
            quantiles.append(np.nan_to_num(low + places % 1 * (high - low)))
            counts.append(self._counts[first : origin + 1].clip(max=_ROWS_A_STEP).sum(axis=0))
        latest = np.searchsorted(origins, np.arange(self.n_steps), side="right") - 1
        return latest, np.array(quantiles), np.array(counts) / overlap(self.leads)

    def independent_errors(self) -> Floats:
        """By origin and lead."""
        latest, _, counts = self._seen
        return counts[latest]

    def quantiles(self, level: float) -> Floats:
        """By origin and lead: the error that a share `level` should not pass."""
        latest, quantiles, counts = self._seen
        place = float(np.interp(level, _LEVELS, np.arange(len(_LEVELS))))
        low, high = quantiles[:, int(place)], quantiles[:, min(int(place) + 1, len(_LEVELS) - 1)]
        expected = counts * min(level, 1 - level)
        trust = expected / (expected + _PRIOR_MISSES)
        found = (trust * (low + place % 1 * (high - low)) + (1 - trust) * ASSUMED.ppf(level))[
            latest
        ]

        columns, starts, excess = (
            np.arange(len(self.leads)),
            self._starts,
            np.zeros(len(self.leads)),
        )
        known, pace = self._counts, _PACE / np.sqrt(self.leads) / _BEND
        for now in range(_WARM_UP, self.n_steps):
            if starts[now + 1] > starts[now]:
                stated = found[np.maximum(now - self.leads, 0), columns]
                passed = (self.errors[starts[now] : starts[now + 1]] > stated).sum(axis=0)
                excess += (passed - (1 - level) * known[now]) / np.maximum(known[now], 1)
            found[now] += _BEND * np.sinh(np.clip(pace * excess, -200, 200))
        return found


class LeadCalibration:
    """`errors` and `kinds` are (rows, leads), with rows in order of step. NaN is no error.

    The two kinds of series, lumpy and smooth, do not share their errors.
    """

    def __init__(
        self,
        steps: Indices,
        series: Indices,
        errors: Floats,
        kinds: Mask,
        leads: Indices,
        shape: tuple[int, int],
    ) -> None:
        self._steps, self._kinds, self._leads, self._n_steps = steps, kinds, leads, shape[0]
        self.scales = _own_scales(steps, series, errors, leads, shape)
        origins = np.maximum(steps[:, None] - leads, 0)
        self._errors = errors / self.scales[origins, series[:, None], np.arange(len(leads))]
        self._pools: dict[bool, _Pool] = {}

    def _pool(self, kind: bool) -> _Pool:
        if kind not in self._pools:
            errors = np.where(self._kinds == kind, self._errors, np.nan)
            self._pools[kind] = _Pool(self._steps, errors, self._leads, self._n_steps)
        return self._pools[kind]

    def quantiles(
        self, level: float, origins: Indices, series: Indices, columns: Indices, kinds: Mask
    ) -> Floats:
        """Of the errors of these forecasts. `columns` are places among the leads."""
        found = np.empty(len(origins))
        for kind in np.unique(kinds).tolist():
            own = kinds == kind
            found[own] = self._pool(kind).quantiles(level)[origins[own], columns[own]]
        return found * self.scales[origins, series, columns]

    def share_assumed(self, tail: float, origin: int, kind: bool) -> Floats:
        """For each lead, how much of a tail's quantile is assumed and not yet seen."""
        expected = self._pool(kind).independent_errors()[origin] * tail
        return _PRIOR_MISSES / (expected + _PRIOR_MISSES)


def _own_scales(
    steps: Indices, series: Indices, errors: Floats, leads: Indices, shape: tuple[int, int]
) -> Floats:
    """By origin, series and lead: how much larger than stated the recent errors were."""
    scales, cells = np.empty((*shape, len(leads))), np.ravel_multi_index((steps, series), shape)
    for column, lead in enumerate(leads.tolist()):
        known = ~np.isnan(errors[:, column])
        sizes = np.minimum(np.abs(errors[known, column]), _LARGEST_SIZE) / _USUAL_SIZE
        sums, counts = (
            np.bincount(cells[known], each, shape[0] * shape[1]).reshape(shape)
            for each in (sizes, None)
        )
        weights = np.minimum(counts, _ROWS_A_STEP)
        recent = [1], [1, _GAIN / lead**0.7 - 1]
        total, weight = (
            signal.lfilter(*recent, each, axis=0)
            for each in (sums * weights / np.maximum(counts, 1), weights)
        )
        independent = weights.cumsum(axis=0) / overlap(leads[column])
        trust = independent / (independent + _PRIOR_ERRORS)
        scales[..., column] = np.maximum(total / np.maximum(weight, 1e-300), 0.02) ** trust
    return scales
