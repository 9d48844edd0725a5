"""A whole distribution for each row: the chance of any value, and quantiles.

A value's chance is its score's place among the training rows' scores. Values that many rows share
hold a mass of their own, and cut the line into stretches. A logistic regression gives each row's
chance of ending at or below such a value, and the scores share out the mass of each stretch.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from stackcp.arrays import Floats, Mask
from stackcp.conformal.bounds import clip_to_bounds
from stackcp.conformal.scale import TargetScale
from stackcp.conformal.shapes import Shapes
from stackcp.errors import InputError

_FEWEST_TIED, _SHARE_TIED = 4, 0.02
_MOST_ROWS = 20_000  # for a logistic regression
_NEAR = np.array([-1, -0.3, 0, 0.3, 1])[:, None]  # units from a tied value
_TINY = 1e-300


def check_levels(levels: Floats) -> None:
    if len(wrong := levels[~((levels > 0) & (levels < 1))]):
        raise InputError(
            f"A quantile's level must be between 0 and 1, not {wrong[0]:g}; the median is 0.5."
        )


def _squash(scores: Floats) -> Floats:
    """Student's t with two degrees of freedom: its tails are too heavy to round to 0 or 1."""
    scores = np.clip(scores, -1e150, 1e150)
    return 0.5 + 0.5 * scores / np.sqrt(scores**2 + 2)


def _unsquash(shares: Floats) -> Floats:
    return (2 * shares - 1) / np.sqrt(np.maximum(2 * shares * (1 - shares), _TINY))


@dataclass(frozen=True)
class _Stretch:
    """The values between two tied ones, and where the training rows fell along it."""

    low: float
    high: float
    places: Floats  # rising, from 0 to 1

    @property
    def shares(self) -> Floats:
        return np.linspace(0, 1, len(self.places))


class Distribution:
    """`shapes` are on the models' scale, and every value is in the target's unit."""

    def __init__(self, shapes: Shapes, y: Floats, scale: TargetScale) -> None:
        self._scale = scale
        # A whole number stands for all that rounds to it.
        self._half = 0.5 if (y % 1 == 0).all() else 0.0
        values, counts = np.unique(y, return_counts=True)
        self._tied = values[counts >= max(_FEWEST_TIED, _SHARE_TIED * len(y))]
        self._usual = float(np.median(shapes.centres)), float(np.median(shapes.units))
        self._spread = float(np.ptp(np.quantile(shapes.centres, [0.1, 0.9]))) + self._usual[1]
        rows = slice(None, None, 1 + len(y) // _MOST_ROWS)
        self._odds = [
            self._fit_odds(shapes.take(rows), value, side(y[rows], value))
            for value in self._tied
            for side in (np.less, np.less_equal)
        ]
        self._stretches = []
        for low, high in zip([-np.inf, *self._tied], [*self._tied, np.inf], strict=True):
            inside = (low < y) & (y < high)
            bare = _Stretch(low + self._half, high - self._half, np.array([0.0, 1.0]))
            places = np.sort(self._places(shapes.take(inside), bare, y[inside]))
            self._stretches.append(_Stretch(bare.low, bare.high, np.r_[0, places, 1]))

    def _on_scale(self, values: Floats | float) -> Floats:
        if not self._scale.log:
            return np.asarray(values, dtype=float)
        return np.log(np.maximum(values, _TINY))

    def _levels(self, shapes: Shapes, values: Floats | float) -> Floats:
        standard = np.clip(shapes.standardize(self._on_scale(values)), -1e100, 1e100)
        return _squash(shapes.scores(standard))

    def _places(self, shapes: Shapes, stretch: _Stretch, values: Floats | float) -> Floats:
        low, high = self._levels(shapes, stretch.low), self._levels(shapes, stretch.high)
        return ((self._levels(shapes, values) - low) / np.maximum(high - low, _TINY)).clip(0, 1)

    def _clues(self, shapes: Shapes, value: float) -> Floats:
        near = shapes.scores(shapes.standardize(self._on_scale(value)) + _NEAR).clip(-4, 4)
        centres = np.arcsinh(3 * (shapes.centres - self._usual[0]) / self._spread)
        return np.column_stack([*near, centres, np.log(shapes.units / self._usual[1])])

    def _fit_odds(self, shapes: Shapes, value: float, happened: Mask) -> tuple[Floats, float]:
        clues = self._clues(shapes, value)
        if happened.all() or not happened.any():
            # A new row passes the training rows' extreme about once in n + 1 times.
            odds = np.log(len(happened))
            return np.zeros(clues.shape[1]), float(odds if happened.all() else -odds)
        fit = LogisticRegression(C=0.3, solver="newton-cholesky").fit(clues, happened)
        return fit.coef_[0], float(fit.intercept_[0])

    def _steps(self, shapes: Shapes) -> Floats:
        """For each row: 0, its chances of below and up to each tied value, and 1."""
        chances = [
            expit(self._clues(shapes, value) @ slopes + intercept)
            for value, (slopes, intercept) in zip(np.repeat(self._tied, 2), self._odds, strict=True)
        ]
        steps = np.sort([np.zeros(len(shapes)), *chances, np.ones(len(shapes))], axis=0)
        # Neighbouring whole numbers leave no room between them.
        for place, stretch in enumerate(self._stretches):
            if stretch.low >= stretch.high:
                steps[2 * place] = steps[2 * place + 1]
        return steps

    def cdf(self, shapes: Shapes, values: Floats) -> Floats:
        """The chance that the target is at most each value: (rows, values)."""
        steps, found = self._steps(shapes), np.empty((len(shapes), len(values)))
        low, high = self._scale.backward(np.array([-np.inf, np.inf]))
        for column, value in enumerate(values):
            place = int(np.searchsorted(self._tied, value, side="right"))
            stretch, edge = self._stretches[place], np.floor(value) + 0.5 if self._half else value
            share = np.interp(self._places(shapes, stretch, edge), stretch.places, stretch.shares)
            share = share * (edge > stretch.low)
            chances = steps[2 * place] + share * (steps[2 * place + 1] - steps[2 * place])
            found[:, column] = 0 if value < low else 1 if value >= high else chances
        return found

    def quantiles(self, shapes: Shapes, levels: Floats) -> Floats:
        """The least value whose chance reaches each level: (rows, levels)."""
        steps, found = self._steps(shapes), np.empty((len(shapes), len(levels)))
        for column, level in enumerate(levels):
            # Even parts are stretches, and odd ones the tied values between them.
            parts = (steps[1:-1] < level).sum(axis=0)
            for part in np.unique(parts):
                rows = parts == part
                if part % 2:
                    found[rows, column] = self._tied[part // 2]
                    continue
                start, end = steps[part : part + 2, rows]
                shares = (level - start) / np.maximum(end - start, _TINY)
                found[rows, column] = self._along(shapes.take(rows), part // 2, shares)
        return clip_to_bounds(found, self._scale.bounds)

    def _along(self, shapes: Shapes, place: int, shares: Floats) -> Floats:
        stretch = self._stretches[place]
        low, high = self._levels(shapes, stretch.low), self._levels(shapes, stretch.high)
        levels = low + np.interp(shares, stretch.shares, stretch.places) * (high - low)
        residuals = shapes.residuals(_unsquash(levels))
        values = self._scale.backward(shapes.centres + shapes.units * residuals)
        values = values.clip(stretch.low, stretch.high)
        return np.ceil(values - 0.5) + 0.0 if self._half else values
