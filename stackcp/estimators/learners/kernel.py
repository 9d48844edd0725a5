"""Kernel ridge regression that learns its metric, in memory that does not grow with the rows.

The kernel is Matérn 3/2 on X·L. L and the penalty climb a Gaussian process's marginal likelihood
on small batches of rows. One last solve uses all rows, through a set of centres if they are many.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg
from sklearn.base import BaseEstimator

from stackcp.arrays import Floats

_MOST_MIXED = 40  # with more columns, each gets a length of its own but they are not mixed
_LEAST_PENALTY = 1e-8
_CELLS = 2**20  # of a kernel matrix at a time
_MOST_ROWS = 60_000
_RATES = (0.25, 0.1, 0.6, 0.04)  # of the columns' lengths, their common one, penalty and mixing


@dataclass(frozen=True)
class KernelBudget:
    steps: int
    batch: int
    centres: int  # up to twice as many rows are solved exactly, which is no slower


def _distances(first: Floats, second: Floats) -> Floats:
    squares = first @ (-2 * second.T)
    squares += np.einsum("ij,ij->i", first, first)[:, None]
    squares += np.einsum("ij,ij->i", second, second)
    return np.sqrt(np.maximum(squares, 0, out=squares), out=squares)


def _blocks(points: Floats, centres: Floats) -> Iterator[tuple[slice, Floats]]:
    rows = max(1, _CELLS // len(centres))
    for first in range(0, len(points), rows):
        block = _distances(points[first : first + rows], centres)
        decay = np.exp(-block)
        block += 1
        block *= decay
        yield slice(first, first + rows), block


def _cholesky(points: Floats, penalty: float) -> Floats:
    """The lower factor of the kernel matrix plus the penalty."""
    matrix = np.empty((len(points), len(points)))
    for rows, block in _blocks(points, points):
        matrix[rows] = block
    np.fill_diagonal(matrix, 1 + penalty)
    try:
        return linalg.cholesky(matrix.T, lower=True, overwrite_a=True, check_finite=False)
    except linalg.LinAlgError:  # rounding, among points that are far from the origin
        return _cholesky(points, 100 * penalty)


def likelihood_slopes(points: Floats, y: Floats, penalty: float) -> tuple[Floats, float]:
    """Of the log marginal likelihood, at its best variance: by the points, and by log penalty."""
    inverse = linalg.lapack.dpotri(_cholesky(points, penalty), lower=True)[0]
    inverse += np.tril(inverse, -1).T
    duals = inverse @ y
    variance = max(float((y * duals).mean()), 1e-30)
    weights = duals @ duals.T / variance - y.shape[1] * inverse
    by_penalty = 0.5 * penalty * float(np.trace(weights))
    weights *= np.exp(-_distances(points, points))
    return weights @ points - weights.sum(axis=1, keepdims=True) * points, by_penalty


def _first_metric(X: Floats) -> Floats:
    """Halfway to white, so that slight differences between near twins among the columns show."""
    metric = np.eye(X.shape[1])
    if X.shape[1] <= _MOST_MIXED:
        values, vectors = np.linalg.eigh(X.T @ X / len(X))
        metric = vectors * (np.maximum(values, 0) + 1e-5) ** -0.25 @ vectors.T
    return 0.5 * metric / np.sqrt(((X[:1_000] @ metric) ** 2).sum(axis=1).mean() or 1)


def _learn_metric(
    X: Floats, y: Floats, budget: KernelBudget, rng: np.random.Generator
) -> tuple[Floats, float]:
    """Adam's steps. Half of the later batches are neighbourhoods, which show the fine detail."""
    start, d = _first_metric(X), X.shape[1]
    mixes = d <= _MOST_MIXED
    values = [np.zeros(d), np.zeros(1), np.log([0.01]), np.zeros((d, d) if mixes else 1)]
    means, squares = ([np.zeros_like(value) for value in values] for _ in range(2))

    def current() -> tuple[Floats, Floats, float]:
        lengths, common, penalty, mixing = values
        scales = np.exp(np.minimum(lengths + common, 8))
        rest = start + start @ mixing if mixes else start
        return scales, rest, float(np.exp(penalty[0])) + _LEAST_PENALTY

    for step in range(1, budget.steps + 1):
        scales, rest, penalty = current()
        rows = rng.permutation(len(X))[: 20 * budget.batch]
        if step % 2 and step > 0.3 * budget.steps:
            gaps = (X[rows] - X[rows[0]]) * scales
            gaps = gaps @ rest if mixes else gaps
            rows = rows[np.argsort((gaps**2).sum(axis=1), kind="stable")]
        rows = rows[: budget.batch]
        scaled = X[rows] * scales
        by_points, by_penalty = likelihood_slopes(scaled @ rest, y[rows], penalty)
        by_lengths = ((by_points @ rest.T) * scaled).sum(axis=0)
        by_mixing = (scaled @ start).T @ by_points if mixes else 0
        slopes = by_lengths, by_lengths.sum(), by_penalty, by_mixing
        pace = min(1, 2 * (1 - (step - 1) / budget.steps)) * min(1, (40 / budget.steps) ** 0.5)
        for value, mean, square, slope, rate in zip(
            values, means, squares, slopes, _RATES, strict=True
        ):
            mean += 0.3 * (slope - mean)
            square += 0.1 * (np.square(slope) - square)
            size = np.sqrt(square / (1 - 0.9**step)) + 1e-9
            value += pace * rate * mean / (1 - 0.7**step) / size
    scales, rest, penalty = current()
    return scales[:, None] * rest, penalty


def _solve(points: Floats, y: Floats, penalty: float, n_centres: int) -> tuple[Floats, Floats]:
    """The centres and their coefficients. The rows must be in random order."""
    if len(points) <= 2 * n_centres:
        return points, linalg.cho_solve((_cholesky(points, penalty), True), y, check_finite=False)
    centres = points[:n_centres]
    root = _cholesky(centres, _LEAST_PENALTY)
    gram, moments = penalty * np.eye(n_centres), np.zeros((n_centres, y.shape[1]))
    for rows, block in _blocks(points, centres):
        basis = linalg.solve_triangular(root, block.T, lower=True, check_finite=False)
        gram += basis @ basis.T
        moments += basis @ y[rows]
    solution = linalg.cho_solve(linalg.cho_factor(gram), moments)
    return centres, linalg.solve_triangular(root, solution, lower=True, trans="T")


class KernelRegressor(BaseEstimator):
    def __init__(self, budget: KernelBudget, random_state: int = 0) -> None:
        self.budget = budget
        self.random_state = random_state

    def fit(self, X: Floats, y: np.ndarray) -> Self:
        rng = np.random.default_rng(self.random_state)
        rows = rng.permutation(len(X))[:_MOST_ROWS]
        X, y = X[rows], y[rows].reshape(len(rows), -1)
        self._middle, self._mean = X.mean(axis=0), y.mean(axis=0)
        X, y = X - self._middle, y - self._mean
        self._metric, penalty = _learn_metric(X, y, self.budget, rng)
        self._centres, self._duals = _solve(X @ self._metric, y, penalty, self.budget.centres)
        return self

    def _values(self, X: Floats) -> Floats:
        blocks = _blocks((X - self._middle) @ self._metric, self._centres)
        return self._mean + np.vstack([block @ self._duals for _, block in blocks])

    def predict(self, X: Floats) -> Floats:
        return self._values(X)[:, 0]


class KernelClassifier(KernelRegressor):
    """The regression of each class's indicator. Classes are numbered from 0."""

    def fit(self, X: Floats, y: np.ndarray) -> Self:
        return super().fit(X, (y[:, None] == np.arange(y.max() + 1)).astype(float))

    def predict_proba(self, X: Floats) -> Floats:
        chances = np.maximum(self._values(X), 1e-3)
        return chances / chances.sum(axis=1, keepdims=True)
