"""Blends of the learners with no negative weight, which single rows cannot steer."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from stackcp.arrays import Floats, Indices

_HUBER = 2.0  # mean absolute residuals
_ROUNDS = 3
_EM_STEPS, _PRIOR_ROWS = 60, 2  # each learner starts with the credit for this many rows
_TIE_BREAK = 1e-9  # a ridge that makes twins share their weight


@dataclass(frozen=True)
class Blend:
    intercept: float
    weights: Floats

    def __call__(self, columns: Floats) -> Floats:
        return self.intercept + columns @ self.weights


def nonnegative_fit(columns: Floats, y: Floats, row_weights: Floats) -> Blend:
    """Weighted least squares with a free intercept."""
    shares = row_weights / row_weights.sum()
    means, mean = shares @ columns, float(shares @ y)
    centred = columns - means
    gram, moments = (centred.T * shares) @ centred, (centred.T * shares) @ (y - mean)
    size = float(np.trace(gram))
    if not size:
        return Blend(mean, np.zeros(len(means)))
    root = np.linalg.cholesky(gram / size + _TIE_BREAK * np.eye(len(means)))
    weights = nnls(root.T, np.linalg.solve(root, moments / size))[0]
    return Blend(mean - float(means @ weights), weights)


def robust_blend(predictions: Floats, y: Floats, units: Floats | None = None) -> Blend:
    """Huber's regression, by reweighting. A row counts by 1 / unit²."""
    units = np.ones(len(y)) if units is None else units
    residuals = y - np.median(predictions, axis=1)
    residuals = residuals - np.median(residuals)
    for _ in range(_ROUNDS):
        sizes = np.abs(residuals) / units
        # A mean that leaves out the largest twentieth, since the median can be zero.
        reach = _HUBER * float(np.minimum(sizes, np.quantile(sizes, 0.95, method="lower")).mean())
        damping = reach / np.maximum(sizes, reach) if reach else np.ones(len(y))
        blend = nonnegative_fit(predictions, y, damping / units**2)
        residuals = y - blend(predictions)
    return blend


def mixture_weights(probabilities: Floats, labels: Indices) -> Floats:
    """The likeliest mixture of the learners' probabilities (rows, learners, classes), by EM."""
    own = probabilities[np.arange(len(labels)), :, labels] + 1e-9
    weights = np.full(own.shape[1], 1 / own.shape[1])
    for _ in range(_EM_STEPS):
        weights = weights * ((1 / (own @ weights)) @ own) + _PRIOR_ROWS
        weights /= weights.sum()
    return weights
