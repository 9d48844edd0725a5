"""The intervals and sets of the methods that stacked conformal prediction is compared with."""

from dataclasses import dataclass

import numpy as np

from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.ranks import (
    conformal_rank,
    conformal_threshold,
    exact_alpha,
    has_enough_rows,
    unbounded_limits,
)

_BISECTIONS = 44


def quantile_depths(quantiles: Floats, y: Floats) -> Indices:
    """For each row, the last j at which y is between its j-th quantiles from either end."""
    inside = (quantiles <= y[:, None]) & (y[:, None] <= quantiles[:, ::-1])
    return np.maximum(inside[:, : quantiles.shape[1] // 2].sum(axis=1) - 1, 0)


@dataclass(frozen=True)
class QuantileCalibration:
    """What CQR needs for any alpha. Quantiles are grids (rows, levels), evenly spaced."""

    quantiles: Floats  # of the calibration rows
    y: Floats
    depths: Indices  # of out-of-bag training rows

    def limits(self, new: Floats, alpha: float) -> Floats:
        # A forest's nominal 90% band often covers far more. Like CQR's authors, start from the
        # levels whose band covers 1 − α of the training rows.
        depth = np.sort(self.depths)[int(exact_alpha(alpha) * len(self.depths))]
        low, high = self.quantiles[:, depth], self.quantiles[:, -1 - depth]
        margin = conformal_threshold(np.maximum(low - self.y, self.y - high), alpha)
        low, high = new[:, depth], new[:, -1 - depth]
        # A negative margin can pass the middle of a narrow band, which then shrinks to that point.
        middle = (low + high) / 2
        return np.column_stack(
            [np.minimum(low - margin, middle), np.maximum(high + margin, middle)]
        )


def split_limits(errors: Floats, predictions: Floats, alpha: float) -> Floats:
    """Split conformal prediction, from the absolute errors of the calibration rows."""
    return predictions[:, None] + conformal_threshold(errors, alpha) * np.array([-1, 1])


def cv_plus_limits(errors: Floats, folds: Indices, predictions: Floats, alpha: float) -> Floats:
    """CV+, from out-of-fold absolute errors and each fold's predictions (folds, new rows)."""
    if not has_enough_rows(len(errors), alpha):
        return unbounded_limits(predictions.shape[1])
    rank = conformal_rank(len(errors), alpha)
    by_fold = [np.sort(errors[folds == fold]) for fold in range(len(predictions))]
    typical = np.partition(errors, rank - 1)[rank - 1]

    def upper(centres: Floats) -> Floats:
        # Bisect on the value of the rank-th sum: listing all sums would take n × m memory.
        low, high = centres.min(axis=0) + typical, centres.max(axis=0) + typical
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            counts = sum(
                np.searchsorted(ordered, middle - centre, side="right")
                for ordered, centre in zip(by_fold, centres, strict=True)
            )
            low, high = np.where(counts >= rank, (low, middle), (middle, high))
        return high

    return np.column_stack([-upper(-predictions), upper(predictions)])


def lac_scores(probabilities: Floats) -> Floats:
    """Least ambiguous classifier: the score of each label, for each row."""
    return 1 - probabilities


def aps_scores(probabilities: Floats, uniforms: Floats) -> Floats:
    """Adaptive prediction sets: the mass of likelier labels, and a random part of a label's own."""
    order = np.argsort(-probabilities, axis=1, kind="stable")
    mass = np.empty_like(probabilities)
    np.put_along_axis(mass, order, np.take_along_axis(probabilities, order, 1).cumsum(axis=1), 1)
    return mass - uniforms[:, None] * probabilities


def split_sets(calibration: Floats, labels: Indices, new: Floats, alpha: float) -> Mask:
    """Split conformal sets, from the scores of every label."""
    return new <= conformal_threshold(calibration[np.arange(len(labels)), labels], alpha)
