"""The intervals and sets of the methods that stacked conformal prediction is compared with."""

from dataclasses import dataclass

import numpy as np

from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.ranks import (
    allowed_misses,
    conformal_rank,
    conformal_threshold,
    has_enough_rows,
    on_side,
    unbounded_limits,
)
from stackcp.conformal.sums import ranked_sums


def _depths(rising: Floats, y: Floats) -> Floats:
    """How far along its rising quantiles each y lies. Below the first, its distance, negated."""
    passed, rows = (rising <= y[:, None]).sum(axis=1), np.arange(len(y))
    above = passed.clip(1, rising.shape[1] - 1)
    low, high = rising[rows, above - 1], rising[rows, above]
    way = np.divide(y - low, high - low, out=np.ones(len(y)), where=high > low)
    return np.where(passed == 0, y - rising[:, 0], above - 1 + np.minimum(way, 1))


def _at_depth(rising: Floats, depth: float) -> Floats:
    if depth < 0:
        return rising[:, 0] + depth
    step = min(int(depth), rising.shape[1] - 2)
    return rising[:, step] + (depth - step) * (rising[:, step + 1] - rising[:, step])


def _halves(quantiles: Floats, side: str) -> tuple[Floats, Floats]:
    """From each end to the median, or for one limit to the other end. Both are made to rise."""
    half = quantiles.shape[1] // 2 + 1 if side == "both" else quantiles.shape[1]
    return quantiles[:, :half], -quantiles[:, : -half - 1 : -1]


@dataclass(frozen=True)
class QuantileCalibration:
    """What CQR needs for any alpha. Quantiles are grids (rows, levels), evenly spaced.

    A row's bands between matching quantiles nest, and past the outermost they grow by a margin.
    Calibration picks one of these bands, so the intervals nest too.
    """

    quantiles: Floats  # of the calibration rows
    y: Floats

    def limits(self, new: Floats, alpha: float, side: str = "both") -> Floats:
        lower, upper = _halves(self.quantiles, side)
        below, above = _depths(lower, self.y), _depths(upper, -self.y)
        depths = {"both": np.minimum(below, above), "lower": below, "upper": above}[side]
        depth = -conformal_threshold(-depths, alpha)
        limits = np.column_stack([_at_depth(half, depth) for half in _halves(new, side)])
        return on_side(limits * [1, -1], side)


def own_quantiles(y: Floats, alpha: float, side: str = "both") -> Floats:
    """The interval of no model: the training targets, less as many at each end as may miss."""
    outside = max(allowed_misses(len(y), alpha) // (2 if side == "both" else 1), 1)
    return on_side(np.sort(y)[[outside - 1, -outside]], side)


def commonest_labels(sizes: Indices, alpha: float) -> Mask:
    """The set of no model: the fewest labels that hold 1 − α of the training rows."""
    order = np.argsort(-sizes, kind="stable")
    before = np.cumsum(sizes[order]) - sizes[order]
    return (before < conformal_rank(int(sizes.sum()), alpha))[np.argsort(order)]


def _by_side(errors: Floats, side: str) -> Floats:
    """Scores from signed errors: how far a row lies towards the limits that are asked for."""
    return {"both": np.abs(errors), "upper": errors, "lower": -errors}[side]


def split_limits(errors: Floats, predictions: Floats, alpha: float, side: str = "both") -> Floats:
    """Split conformal prediction, from the errors of the calibration rows."""
    margin = conformal_threshold(_by_side(errors, side), alpha)
    return on_side(predictions[:, None] + margin * np.array([-1, 1]), side)


def cv_plus_limits(
    errors: Floats, folds: Indices, predictions: Floats, alpha: float, side: str = "both"
) -> Floats:
    """CV+, from out-of-fold errors and each fold's predictions (folds, new rows)."""
    if not has_enough_rows(len(errors), alpha):
        return unbounded_limits(predictions.shape[1])
    rank, errors = conformal_rank(len(errors), alpha), _by_side(errors, side)
    by_fold = [np.sort(errors[folds == fold]) for fold in range(len(predictions))]
    lower, upper = (ranked_sums(by_fold, way * predictions, rank) for way in (-1, 1))
    return on_side(np.column_stack([-lower, upper]), side)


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
