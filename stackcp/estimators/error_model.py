"""The error model: from base predictions to the expected shape of each row's error.

Whatever it says of a training row comes from fits without that row, so the last level can treat
training rows and new rows alike. docs/method.md describes the three steps.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.blend import Blend, nonnegative_fit, robust_blend
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.shapes import HEIGHTS, LEVELS, Shapes
from stackcp.conformal.solvers.tails import CLIP
from stackcp.estimators.leaf_means import Growth, LeafMeans, deal
from stackcp.estimators.preprocessing.encoding import Encoder
from stackcp.estimators.preprocessing.features import Features
from stackcp.estimators.preprocessing.target import Standardizer, rounded

_PARTS = 10
_FEWEST_FOR_TREES = 60
_MOST_ROWS_A_TREE = 4_000
_SIZE_COLUMNS, _SHAPE_COLUMNS = 0.7, 0.3  # the shares that a split may choose from
_LEAST_UNIT = 0.15  # of the mean error
_SHRINKAGE_ROWS = 40  # with this many rows, a unit is half its own and half the mean error
# With many folds, a prediction's last digits give its row's target away. Trees see them blurred.
_BLUR = 0.2  # of the mean error
_GRID = np.r_[0.002, 0.01, 0.025, np.linspace(0.05, 0.95, 19), 0.975, 0.99, 0.998]
_POOLED_SHARE = 0.2
_LEAST_SPREAD = 0.02  # of a standard normal, added so that knots never meet


def _quantiles(shares: Floats, values: Floats) -> Floats:
    """Each row's knots, from its shares at or below the values: each a mean of three quantiles."""
    knots, rows = np.zeros((len(shares), len(LEVELS))), np.arange(len(shares))
    for place, level in enumerate(LEVELS):
        for near in level + np.array([-0.5, 0, 0.5]) * min(level, 1 - level):
            above = (shares < near).sum(axis=1).clip(1, len(values) - 1)
            low, high = shares[rows, above - 1], shares[rows, above]
            way = ((near - low) / (high - low)).clip(0, 1)
            knots[:, place] += (values[above - 1] + way * np.diff(values)[above - 1]) / 3
    return np.sort(knots, axis=1)


class ErrorModel:
    """`sound` rows teach it; the rows of a bundle are left out together."""

    def __init__(
        self,
        features: Features,
        outputs: BaseOutputs,
        y: Floats,
        bundles: Indices | None,
        sound: Mask,
        trees: int,
        seed: int,
        n_jobs: int | None,
    ) -> None:
        self._standardizer = Standardizer(y[sound])
        order = features.canonical_order(self._standardizer.forward(y))
        y, sound = self._standardizer.forward(y[order]), sound[order]
        bundles = None if bundles is None else bundles[order]
        predictions, hints = self._standard(outputs.take(order))
        rng, n = np.random.default_rng(seed), len(y)
        crossed = partial(_cross_fit, deal(n, _PARTS, rng, bundles), sound)

        first, self._first = crossed(lambda i: robust_blend(predictions[i], y[i]), predictions)
        errors = np.abs(y - first)
        errors = np.minimum(errors, np.quantile(errors[sound], 0.99))
        self._mean_error = max(float(errors[sound].mean()), 2.0**-30)
        errors /= self._mean_error

        self._encoder = Encoder("compact", reads_text=False)
        self._local: LeafMeans | None = None
        self._shares: LeafMeans | None = None
        clues = self._clues(predictions, hints, first)
        local: Floats = np.empty((n, 0))
        if n >= _FEWEST_FOR_TREES:
            table = self._encoder.fit_transform(features.take(order), np.where(sound, y, first))

            def forest(
                clues: Floats, guide: Floats, values: Floats, trees: int, share: float
            ) -> LeafMeans:
                leaf_rows = max(4, int(min(n, _MOST_ROWS_A_TREE) ** 0.5 / 1.6))
                growth = Growth(trees, leaf_rows, _MOST_ROWS_A_TREE, share)
                blurred = np.hstack([table, clues + _BLUR * rng.normal(size=clues.shape)])
                matrix = np.hstack([table, clues])
                return LeafMeans(matrix, guide, values, growth, rng, bundles, n_jobs, blurred)

            self._local = forest(clues, errors, errors[:, None], trees // 2, _SIZE_COLUMNS)
            local = self._local.out_of_bag

        signs = self._signs(clues, local)
        weights = np.ones(n)
        for _ in range(2):
            weights = 1 / np.maximum(nonnegative_fit(signs, errors, weights)(signs), 0.3)
        sizes, self._size = crossed(
            lambda i: nonnegative_fit(signs[i], errors[i], weights[i]), signs
        )
        self._trust = n / (n + _SHRINKAGE_ROWS)
        units = self._units(sizes)

        centres, self._blend = crossed(
            lambda i: robust_blend(predictions[i], y[i], units[i]), predictions
        )
        standard = (y - centres) / units
        # A robust blend aims beside the mean of skewed errors. This moves it back.
        self._shift = float(standard[sound].clip(-CLIP, CLIP).mean())
        standard -= self._shift

        knots = np.tile(HEIGHTS, (n, 1))
        if self._local:
            self._values: Floats = np.asarray(np.quantile(standard[sound], _GRID))
            guide = standard[:, None] > np.quantile(standard[sound], LEVELS)
            below = standard[:, None] <= self._values
            clues = np.column_stack([clues, units / self._mean_error])
            self._shares = forest(
                clues, guide.astype(float), below.astype(float), trees, _SHAPE_COLUMNS
            )
            knots = self._knots(self._shares.out_of_bag)
        shapes = self._shapes(centres, units, knots).take(np.argsort(order))
        self.out_of_fold = replace(outputs, shapes=shapes)

    def __call__(self, features: Features, outputs: BaseOutputs) -> BaseOutputs:
        predictions, hints = self._standard(outputs)
        clues = self._clues(predictions, hints, self._first(predictions))
        local, knots = np.empty((len(clues), 0)), np.tile(HEIGHTS, (len(clues), 1))
        if self._local:
            table = self._encoder.transform(features)
            local = self._local(np.hstack([table, clues]))
        units = self._units(self._size(self._signs(clues, local)))
        if self._shares:
            matrix = np.column_stack([table, clues, units / self._mean_error])
            knots = self._knots(self._shares(matrix))
        return replace(outputs, shapes=self._shapes(self._blend(predictions), units, knots))

    def _standard(self, outputs: BaseOutputs) -> tuple[Floats, Floats]:
        """Predictions; and the learners' disagreement, then a forest's error and spread."""
        predictions = self._standardizer.forward(outputs.predictions)
        # Differences from the first learner are exactly zero for twins.
        hints = (predictions - predictions[:, :1]).std(axis=1, keepdims=True)
        if outputs.hints is not None:
            hints = np.hstack([hints, rounded(outputs.hints[:, :2] / abs(self._standardizer.unit))])
        self._n_hints = hints.shape[1]
        return predictions, hints

    def _clues(self, predictions: Floats, hints: Floats, blend: Floats) -> Floats:
        """What the stack knows of a row, in mean errors."""
        return np.column_stack([blend, hints, predictions - blend[:, None]]) / self._mean_error

    def _signs(self, clues: Floats, local: Floats) -> Floats:
        """What an error's size may grow with. The blend comes twice, as it may go either way."""
        return np.column_stack([-clues[:, 0], clues[:, : 1 + self._n_hints], local])

    def _units(self, sizes: Floats) -> Floats:
        shrunk = self._trust * sizes + 1 - self._trust
        return np.maximum(shrunk, _LEAST_UNIT) * self._mean_error

    def _knots(self, shares: Floats) -> Floats:
        pooled = (1 - _POOLED_SHARE) * shares + _POOLED_SHARE * _GRID
        return _quantiles(pooled, self._values) + _LEAST_SPREAD * HEIGHTS

    def _shapes(self, centres: Floats, units: Floats, knots: Floats) -> Shapes:
        """In the target's own unit, which may run the other way."""
        unit = self._standardizer.unit
        shapes = Shapes(centres, units * abs(unit), knots)
        centres = self._standardizer.backward(centres + self._shift * units)
        return replace(shapes if unit > 0 else shapes.mirrored(), centres=centres)


def _cross_fit(
    parts: Indices, sound: Mask, fit: Callable[[Mask], Blend], columns: Floats
) -> tuple[Floats, Blend]:
    """Each row's value from a fit without its part; and the fit on all parts."""
    values = np.empty(len(parts))
    for part in np.unique(parts):
        others = sound & (parts != part)
        values[parts == part] = fit(others if others.any() else sound)(columns[parts == part])
    return values, fit(sound)
