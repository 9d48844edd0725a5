"""Limits for a sum of forecasts, from the past errors of that same sum.

Errors move together across leads and series, though not fully, so limits can be neither added nor
taken as independent. The smoothers say how a series' leads move together, and recent errors say
how the series do. That gives the sum a deviation, which its own past errors then correct as they
do a single forecast's.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.leads import REFERENCE, LeadCalibration
from stackcp.conformal.scale import TargetScale
from stackcp.errors import InputError
from stackcp.forecasting.numbers.replay import (
    FEWEST_TO_SCORE,
    Fans,
    Forecasts,
    Replay,
    held_round,
    tail_levels,
)

OVER = ("time", "series", "both")
_PRIOR_CORRELATION, _PRIOR_STEPS = 0.3, 3  # between two series, before their errors are seen


def check_over(over: object) -> None:
    if over not in OVER:
        raise InputError(f"A total is over 'time', 'series' or 'both', not {over!r}.")


def _together(deviations: Floats, correlations: Floats, axis: int) -> Floats:
    """The deviation of a sum whose parts all have this correlation."""
    apart, whole = (
        (deviations**2).sum(axis, keepdims=True),
        deviations.sum(axis, keepdims=True) ** 2,
    )
    return np.sqrt(apart + correlations * (whole - apart))


@dataclass(frozen=True)
class Totals:
    """`correlations` are those between leads, by origin. Sums are in the target's own unit."""

    replay: Replay
    correlations: Floats
    scale: TargetScale
    horizon: int

    def _parts(self, asked: Forecasts) -> Fans:
        """Each forecast as it is shown, with the deviations that its own past errors give it."""
        fans = asked.fans
        reach = (
            REFERENCE * self.replay.calibration.scales[asked.origins, asked.series, asked.leads - 1]
        )
        centres = self.replay.centres(asked)
        unbounded = TargetScale(self.scale.log)
        low, middle, high = (
            unbounded.backward(each)
            for each in (centres - reach * fans.below, centres, centres + reach * fans.above)
        )
        return Fans(
            self.scale.backward(centres), (middle - low) / REFERENCE, (high - middle) / REFERENCE
        )

    def _by_cell(self, asked: Forecasts, values: list[Floats], n_origins: int) -> Floats:
        """Sums of each of the values: (values, origins, series, leads)."""
        shape = n_origins, self.replay.panel.shape[1], self.replay.panel.horizon
        cells = np.ravel_multi_index(
            (asked.origins % n_origins, asked.series, asked.leads - 1), shape
        )
        return np.array(
            [np.bincount(cells, each, np.prod(shape)).reshape(shape) for each in values]
        )

    @cached_property
    def _past(self) -> Floats:
        """The outcomes, the three parts of their forecasts, and how many rows there are."""
        panel = self.replay.panel
        rows, columns = np.nonzero(panel.steps[:, None] >= panel.leads)
        asked = self.replay.forecasts(rows, columns + 1)
        y = TargetScale(self.scale.log).backward(panel.y[rows])
        is_known = panel.known[asked.origins, asked.series] > 0
        values = [y, *self._parts(asked), np.ones(len(y))]
        return self._by_cell(asked, [each * is_known for each in values], panel.shape[0])

    @cached_property
    def _series_correlations(self) -> Floats:
        """By origin: between two series' errors one step ahead, on average and so far."""
        panel = self.replay.panel
        errors = pd.DataFrame(panel.means(self.replay.errors[:, 0].clip(-3, 3)))
        counts, squares = errors.count(axis=1), (errors**2).sum(axis=1)
        pairs = (errors.sum(axis=1) ** 2 - squares) / (counts - 1).clip(lower=1)
        shared, own = (
            (each / counts.clip(lower=1) * (counts > 1)).cumsum() for each in (pairs, squares)
        )
        found = (shared + _PRIOR_STEPS * _PRIOR_CORRELATION) / (own + _PRIOR_STEPS)
        return found.clip(0, 1).to_numpy()

    def _summed(self, cells: Floats, over: str) -> Floats:
        y, centres, *deviations, counts = cells
        if over != "series":
            within = self.correlations[..., None].clip(0, 1)
            deviations = [_together(each, within, 2) for each in deviations]
        if over != "time":
            between = self._series_correlations[:, None, None]
            deviations = [_together(each, between, 1) for each in deviations]
        axes = {"time": 2, "series": 1, "both": (1, 2)}[over]
        y, centres, counts = (each.sum(axes, keepdims=True) for each in (y, centres, counts))
        return np.array([y, centres, *deviations, counts])

    def of(self, over: str, coming: Forecasts | None = None) -> "Sums":
        """Past sums are of the same series and leads as the coming ones; by default, of all."""
        check_over(over)
        cells, leads = self._past, self.replay.panel.leads
        if coming is None:
            cells = cells * (leads <= self.horizon)
        else:
            ones = np.ones(len(coming.leads))
            last = self._by_cell(coming, [0 * ones, *self._parts(coming), ones], 1)
            cells = np.concatenate([cells[:, :-1] * (last[-1] > 0), last], axis=1)
        delays = (
            leads
            if over == "series"
            else np.array([self.horizon if coming is None else coming.leads.max()])
        )
        return Sums(self, over, delays, *self._summed(cells, over))


@dataclass(frozen=True)
class Sums:
    """Arrays are (origins, series or 1, leads or 1). `delays` tell when each sum becomes known."""

    totals: Totals
    over: str
    delays: Indices
    y: Floats
    centres: Floats
    below: Floats
    above: Floats
    counts: Floats

    @cached_property
    def is_complete(self) -> Mask:
        origins = np.arange(len(self.y))[:, None, None]
        return (self.counts > 0) & (origins + self.delays < len(self.y))

    @cached_property
    def _kinds(self) -> Mask:
        lumpy = self.totals.replay.panel.is_lumpy
        return lumpy if self.over == "time" else np.zeros_like(lumpy[:, :1])

    @cached_property
    def _calibration(self) -> LeadCalibration:
        known = self.totals.replay.panel.known
        known = known if self.over == "time" else known.max(axis=1, keepdims=True)
        errors = Fans(self.centres, self.below, self.above).errors(self.y)
        errors = np.where(self.is_complete & (known >= FEWEST_TO_SCORE)[..., None], errors, np.nan)
        steps, groups = (each.ravel() for each in np.indices(known.shape))
        origins = np.maximum(steps[:, None] - self.delays, 0)
        by_step = errors[origins, groups[:, None], np.arange(len(self.delays))]
        kinds = self._kinds[origins, groups[:, None]]
        return LeadCalibration(steps, groups, by_step, kinds, self.delays, known.shape)

    def quantiles(self, places: tuple[Indices, ...], level: float) -> Floats:
        """`places` index the arrays."""
        origins, groups, columns = places
        errors = self._calibration.quantiles(
            level, origins, groups, columns, self._kinds[origins, groups]
        )
        found = Fans(self.centres, self.below, self.above).take(*places).at(errors)
        scale, replay = self.totals.scale, self.totals.replay
        least, most = scale.backward(np.array([-np.inf, np.inf]))
        least = np.maximum(least, replay.floors(origins))
        return found.clip(least * self.counts[places], most * self.counts[places])

    def limits(self, places: tuple[Indices, ...], alpha: float, side: str) -> Floats:
        low, high = (self.quantiles(places, level) for level in tail_levels(alpha, side))
        return rounded(held_round(self.centres[places], low, high, side), self.totals.scale)


def rounded(limits: Floats, scale: TargetScale) -> Floats:
    """A sum of whole numbers is whole. Rounding outward keeps a fractional prediction inside."""
    if not scale.whole:
        return limits
    return np.column_stack([np.floor(limits[:, 0] + 1e-9), np.ceil(limits[:, 1] - 1e-9)]) + 0.0
