"""Orders that stop being like the old ones, and intervals that keep up with them."""

from typing import NamedTuple

import numpy as np

from stackcp.arrays import Floats, Mask
from stackcp.conformal.metrics import covers, widths
from stackcp.conformal.scale import TargetScale
from stackcp.conformal.tracking import Clock, TrackedIntervals
from stackcp.course.shared.caching import computed_once
from stackcp.course.shared.samples import GRID, Band, Sample, trend, wavy
from stackcp.estimators.model import IntervalModel, fit_intervals
from stackcp.estimators.preprocessing.features import as_frame
from stackcp.estimators.stack import StackPlan

SHIFTS = np.linspace(0, 5, 11)
DRIFTS = ("Inputs move", "Outcomes rise", "Noise grows")  # values in shared links
DRIFT_ALPHA = 0.1
BEFORE, AFTER = 300, 1_000  # orders on each side of the change
RECENT = 100
_WARM_UP = 200  # earlier orders, whose errors give the first limits
_RISE, _GROWTH, _QUICKEST = 3, 0.4, 5


@computed_once
def _before_the_drift() -> IntervalModel:
    train = wavy(600, np.random.default_rng(0))
    plan = StackPlan.of(["knn"], "quick", None, 0, 1)
    return fit_intervals(as_frame(train.X), train.y, plan, "adaptive", TargetScale())


def _changed(orders: Sample, kind: str, shift: float) -> Sample:
    x, noise = orders.x, orders.y - trend(orders.x)
    if kind == "Inputs move":
        x = x + shift
    elif kind == "Outcomes rise":
        noise = noise + _RISE * shift
    else:
        noise = noise * (1 + _GROWTH * shift)
    return Sample(x, np.maximum(trend(x) + noise, _QUICKEST))


def change_in_words(kind: str, shift: float) -> str:
    if not shift:
        return "Nothing has changed"
    return {
        "Inputs move": f"Every trip is {shift:g} km longer",
        "Outcomes rise": f"Every order takes {_RISE * shift:g} minutes longer",
        "Noise grows": f"Times vary {1 + _GROWTH * shift:g} times as much",
    }[kind]


@computed_once
def drifted(kind: str, shift: float) -> Band:
    orders = _changed(wavy(AFTER, np.random.default_rng(1)), kind, shift)
    grid = GRID * (1.5 if kind == "Inputs move" else 1)
    model = _before_the_drift()
    outputs = model.outputs(as_frame(np.r_[grid, orders.x][:, None]))
    limits = model.level.answer(outputs, DRIFT_ALPHA).regions
    return Band(grid, limits[: len(grid)], orders, limits[len(grid) :])


def drift_curve(kind: str) -> Floats:
    return np.array([drifted(kind, shift).covered.mean() for shift in SHIFTS])


class Stream(NamedTuple):
    """Orders in time order. Errors and limits are minutes from the model's prediction."""

    errors: Floats
    limits: Floats

    @property
    def covered(self) -> Mask:
        return covers(self.limits, self.errors)

    @property
    def coverage_after(self) -> float:
        return float(self.covered[BEFORE:].mean())

    @property
    def width_after(self) -> float:
        return float(np.median(widths(self.limits[BEFORE:])))

    @property
    def recent_coverage(self) -> Floats:
        """Of the last RECENT orders, from the first order that has so many."""
        return np.convolve(self.covered, np.ones(RECENT) / RECENT, "valid")


class Streams(NamedTuple):
    fixed: Stream
    tracked: Stream


@computed_once
def streams(kind: str, shift: float, seed: int = 1) -> Streams:
    """With the first seed, the orders after the change are those of `drifted`."""
    rng = np.random.default_rng(seed)
    after, before = _changed(wavy(AFTER, rng), kind, shift), wavy(_WARM_UP + BEFORE, rng)
    x, y = np.r_[before.x, after.x], np.r_[before.y, after.y]
    model = _before_the_drift()
    forecasts, fixed, _ = model.level.answer(model.outputs(as_frame(x[:, None])), DRIFT_ALPHA)
    steps = np.arange(len(y))
    clock = Clock(steps, np.zeros_like(steps), steps - 1, horizon=1)
    units = np.full(len(y), np.abs(y - forecasts)[:_WARM_UP].mean())
    tracker = TrackedIntervals(clock, y, forecasts, units, _WARM_UP - 1, moves=False)
    fixed_stream, tracked_stream = (
        Stream((y - forecasts)[_WARM_UP:], (limits - forecasts[:, None])[_WARM_UP:])
        for limits in (fixed, tracker.limits(DRIFT_ALPHA))
    )
    return Streams(fixed_stream, tracked_stream)


def tracked_curve(kind: str) -> Floats:
    return np.array([streams(kind, shift).tracked.coverage_after for shift in SHIFTS])
