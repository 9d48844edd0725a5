"""Lessons on split conformal prediction: the promise, the rank, and the luck of the draw."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import stats
from sklearn.dummy import DummyRegressor
from sklearn.neighbors import KNeighborsRegressor

from stackcp.arrays import Floats
from stackcp.conformal.metrics import coverage_law
from stackcp.conformal.ranks import conformal_rank, conformal_threshold
from stackcp.conformal.rivals import split_limits
from stackcp.lessons.samples import GRID, Band, trend, wavy

MODELS = ("Overfitted", "Sensible", "Useless")
REPEATS = 1_000


def error_bars(model: str, alpha: float, seed: int) -> tuple[Band, Band]:
    """A model's own bars, from a normal curve on its training errors; and conformal ones."""
    rng = np.random.default_rng(seed)
    train, calibration, new = (wavy(rows, rng) for rows in (80, 500, 2_000))
    neighbours = {"Overfitted": 2, "Sensible": 6}.get(model)
    fitted = (KNeighborsRegressor(neighbours) if neighbours else DummyRegressor()).fit(
        train.X, train.y
    )
    reach = stats.norm.ppf(1 - alpha / 2) * np.std(train.y - fitted.predict(train.X))
    errors = np.abs(calibration.y - fitted.predict(calibration.X))
    curve, at_points = fitted.predict(GRID[:, None]), fitted.predict(new.X)
    own = (values[:, None] + [-reach, reach] for values in (curve, at_points))
    conformal = (split_limits(errors, values, alpha) for values in (curve, at_points))
    return Band(GRID, next(own), new, next(own)), Band(GRID, next(conformal), new, next(conformal))


def _errors(rows: int, rng: np.random.Generator) -> Floats:
    sample = wavy(rows, rng)
    return np.abs(sample.y - trend(sample.x))


def sorted_scores(n: int, alpha: float) -> tuple[Floats, int]:
    """The first n of one fixed stream of errors, sorted; and the threshold's rank."""
    return np.sort(_errors(100, np.random.default_rng(0))[:n]), conformal_rank(n, alpha)


class Lottery(NamedTuple):
    coverages: Floats
    law: Floats  # the chance of 0, 1, ..., m covered test rows


@lru_cache(maxsize=256)
def lottery(n: int, m: int, alpha: float) -> Lottery:
    rng = np.random.default_rng(0)
    coverages = [
        np.mean(_errors(m, rng) <= conformal_threshold(_errors(n, rng), alpha))
        for _ in range(REPEATS)
    ]
    return Lottery(np.array(coverages), coverage_law(alpha, n, m))
