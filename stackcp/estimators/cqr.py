"""Conformalized quantile regression on a quantile forest: the paper's rival."""

from collections.abc import Hashable, Sequence
from functools import partial
from numbers import Integral
from typing import Any, Self

import numpy as np
from sklearn.base import RegressorMixin
from sklearn.metrics import mean_pinball_loss

from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.baselines import QuantileCalibration
from stackcp.conformal.bounds import Bounds
from stackcp.conformal.ranks import check_side
from stackcp.conformal.scale import TargetScale
from stackcp.errors import InputError
from stackcp.estimators.base import TableEstimator, at_levels
from stackcp.estimators.checks.outliers import outlier_rows
from stackcp.estimators.checks.rows import Ranges, outlier_cautions
from stackcp.estimators.duplicates import bundle, canonical_copies, first_copies
from stackcp.estimators.folds import check_seed, group_codes, nearest_cut, shuffled_rows
from stackcp.estimators.learners.catalogue import MOST_ROWS_A_TREE
from stackcp.estimators.learners.quantile_forest import RepeatableQuantileForest
from stackcp.estimators.preprocessing.encoding import Encoder
from stackcp.estimators.preprocessing.features import Features, Schema
from stackcp.estimators.preprocessing.target import Standardizer, numeric_target

# Each tree contributes one training target for a row. With 201 trees, quantiles in steps of 0.5%
# are those very values, so they hold the forest's answer for every alpha.
_TREES = 201
_LEVELS = np.linspace(0, 1, _TREES).tolist()
_LEAF_ROWS = (2, 5, 15, 40)
_PILOT_TREES, _PILOT_ROWS = 30, 3_000
_BATCH = 20_000


def calibration_rows(n_rows: int) -> int:
    """A quarter of the rows, up to 2,000. The paper has 500 of 2,051 and 2,000 of 14,303."""
    return max(1, min(2_000, n_rows // 4))


def _forest(trees: int, leaf_rows: int, seed: int, n_jobs: int | None) -> Any:
    return RepeatableQuantileForest(
        trees, min_samples_leaf=leaf_rows, max_features=0.5, random_state=seed, n_jobs=n_jobs
    )


def _best_leaf_rows(matrix: Floats, y: Floats, seed: int, n_jobs: int | None) -> int:
    """Noisy data needs large leaves and clean data small ones, so small forests try each."""
    matrix, y = matrix[:_PILOT_ROWS], y[:_PILOT_ROWS]
    held = len(y) // 3
    if held < 10:
        return _LEAF_ROWS[0]

    def loss(leaf_rows: int) -> float:
        pilot = _forest(_PILOT_TREES, leaf_rows, seed, n_jobs).fit(matrix[held:], y[held:])
        low, high = pilot.predict(matrix[:held], [0.05, 0.95], weighted_quantile=False).T
        return float(
            mean_pinball_loss(y[:held], low, alpha=0.05)
            + mean_pinball_loss(y[:held], high, alpha=0.95)
        )

    return min(_LEAF_ROWS, key=loss)


class QuantileForest:
    """The forest, fitted on the rows that calibration leaves, and its calibration quantiles."""

    LEVELS = _TREES

    def __init__(
        self,
        features: Features,
        y: Floats,
        n_calibration: int,
        seed: int,
        n_jobs: int | None,
        groups: Indices | None,
        sound: Mask | None = None,
    ) -> None:
        order = shuffled_rows(features, y, seed, groups)
        if groups is not None:
            n_calibration = nearest_cut(groups[order], n_calibration) or n_calibration
        calibration, proper = np.split(order, [n_calibration])
        if sound is not None and sound[proper].any():
            proper = proper[sound[proper]]
        self._standardizer = Standardizer(y[proper])
        standard = self._standardizer.forward(y[proper])
        self._encoder = Encoder("compact")
        matrix = self._encoder.fit_transform(features.take(proper), standard)
        leaf_rows = _best_leaf_rows(matrix, standard, seed, n_jobs)
        self._forest = _forest(_TREES, leaf_rows, seed, n_jobs)
        self._forest.set_params(max_samples=min(len(proper), MOST_ROWS_A_TREE))
        self._forest.fit(matrix, standard)
        # The forest answers in standardized values; looking up the originals keeps ties exact.
        self._standard_values, first = np.unique(standard, return_index=True)
        self._values = y[proper][first]
        quantiles = self.quantiles(features.take(calibration))
        self.calibration = QuantileCalibration(quantiles, y[calibration])

    def quantiles(self, features: Features) -> Floats:
        """Each row's quantiles at the levels 0, 0.005, ..., 1."""
        grid = np.empty((len(features), _TREES))
        for first in range(0, len(features), _BATCH):
            rows = slice(first, first + _BATCH)
            matrix = self._encoder.transform(features.take(rows))
            standard = self._forest.predict(matrix, _LEVELS, "nearest", weighted_quantile=False)
            grid[rows] = np.sort(np.interp(standard, self._standard_values, self._values), axis=1)
        return grid


class CQRRegressor(RegressorMixin, TableEstimator):
    """Conformalized quantile regression on a quantile random forest.

    Parameters
    ----------
    calibration_size : int, optional
        Training rows set aside for calibration. By default a quarter of them, up to 2,000.
    random_state : int or None
        Fixes the calibration rows and the forest.
    bounds, log_target, n_jobs, text_columns
        As in `StackedConformalRegressor`.

    Examples
    --------
    >>> from sklearn.datasets import load_diabetes
    >>> X, y = load_diabetes(return_X_y=True)
    >>> CQRRegressor().fit(X[:400], y[:400]).predict_interval(X[400:], alpha=0.2).shape
    (42, 2)
    """

    def __init__(
        self,
        calibration_size: int | None = None,
        random_state: int | None = 0,
        *,
        bounds: Bounds | None = None,
        log_target: bool = False,
        n_jobs: int | None = -1,
        text_columns: Sequence[Hashable] | None = None,
    ) -> None:
        self.calibration_size = calibration_size
        self.random_state = random_state
        self.bounds = bounds
        self.log_target = log_target
        self.n_jobs = n_jobs
        self.text_columns = text_columns

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Fit on an array or a raw DataFrame. A group is wholly in calibration, or out of it."""
        frame = self._training_frame(X, groups)
        self._schema = Schema(frame, self.text_columns_)
        features = self._schema.features(frame)
        self._scale = TargetScale(self.log_target, self.bounds)
        target = self._scale.forward(numeric_target(y, len(features)))
        size = self.calibration_size
        size = calibration_rows(len(target)) if size is None else size
        if not isinstance(size, Integral) or not 0 < size < len(target):
            raise InputError(
                f"calibration_size must be a number of rows from 1 to {len(target) - 1:,}, "
                f"not {size!r}."
            )
        seed = check_seed(self.random_state)
        codes = None if groups is None else group_codes(groups, len(target))
        copies = canonical_copies(features, target)
        distinct = np.flatnonzero(first_copies(copies, len(target)))
        self._ranges: Ranges = Ranges(self._schema, features.take(distinct))
        codes = bundle(codes, copies)
        outliers = outlier_rows(features, target, copies)
        self._warn(
            outlier_cautions(features, numeric_target(y, len(target)), outliers, guarded=True)
        )
        self._model: QuantileForest = QuantileForest(
            features, target, int(size), seed, self.n_jobs, codes, ~outliers
        )
        return self

    def _new_features(self, X: Any) -> Features:
        frame = self._new_frame(X, depth=3)
        return self._schema.features(frame)

    def predict(self, X: Any) -> Floats:
        """The forest's median for each row."""
        features = self._new_features(X)
        medians = self._model.quantiles(features)[:, _TREES // 2]
        return self._scale.backward(medians)

    def predict_interval(
        self, X: Any, alpha: float | Sequence[float] = 0.1, *, side: str = "both"
    ) -> Floats:
        """As `StackedConformalRegressor.predict_interval`."""
        check_side(side)
        features = self._new_features(X)
        quantiles = self._model.quantiles(features)
        self._warn(self._ranges.cautions(features))
        limits = partial(self._model.calibration.limits, quantiles, side=side)
        return at_levels(lambda each: self._scale.limits(limits(each)), alpha)
