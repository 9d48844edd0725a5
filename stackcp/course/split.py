"""Lessons on split conformal prediction: the promise, the rank, and the luck of the draw."""

from typing import NamedTuple

import numpy as np
from sklearn.dummy import DummyRegressor
from sklearn.neighbors import KNeighborsRegressor

from stackcp.arrays import Floats
from stackcp.conformal.baselines import split_limits
from stackcp.conformal.ranks import conformal_rank
from stackcp.course.samples import Band, Sample
from stackcp.course.source import DELIVERIES, Source

MODELS = ("Overfitted", "Sensible", "Useless")
NEIGHBOURS = {"Overfitted": 2, "Sensible": 6}
FEW, DRAWS = 9, 5_000


class Fitted(NamedTuple):
    """Some rows, with a model's prediction for each."""

    rows: Sample
    predictions: Floats

    @property
    def errors(self) -> Floats:
        return np.abs(self.rows.y - self.predictions)

    def first(self, n: int) -> "Fitted":
        return Fitted(Sample(self.rows.x[:n], self.rows.y[:n]), self.predictions[:n])


def _fit(model: str, parts: list[Sample], source: Source) -> tuple[Floats, list[Fitted]]:
    """It trains on the first part, and predicts the grid and every part."""
    rule = KNeighborsRegressor(NEIGHBOURS[model]) if model in NEIGHBOURS else DummyRegressor()
    rule.fit(parts[0].X, parts[0].y)
    curve = rule.predict(source.grid[:, None])
    return curve, [Fitted(part, rule.predict(part.X)) for part in parts]


class Shop(NamedTuple):
    curve: Floats
    train: Fitted
    calibration: Fitted
    new: Fitted


def shop(model: str, seed: int, source: Source = DELIVERIES) -> Shop:
    curve, parts = _fit(model, source.parts((80, 500, 2_000), seed), source)
    return Shop(curve, *parts)


def error_bars(
    model: str, alpha: float, seed: int, source: Source = DELIVERIES
) -> tuple[Band, Band]:
    """Intervals from a percentile of the training errors; and conformal ones."""
    curve, train, calibration, new = shop(model, seed, source)
    reach, places = np.quantile(train.errors, 1 - alpha), (curve, new.predictions)
    own = [values[:, None] + [-reach, reach] for values in places]
    conformal = [split_limits(calibration.errors, values, alpha) for values in places]
    return (
        Band(source.grid, own[0], new.rows, own[1]),
        Band(source.grid, conformal[0], new.rows, conformal[1]),
    )


def unseen(source: Source = DELIVERIES) -> tuple[Floats, Fitted]:
    """The sensible model's curve, and rows that it has not seen: 75 from the smallest table."""
    curve, (_, rest) = _fit("Sensible", source.parts((80, 2_000), 0), source)
    return curve, rest


def sorted_scores(n: int, alpha: float, source: Source = DELIVERIES) -> tuple[Floats, int]:
    """The first n of one fixed stream of errors, sorted; and the threshold's rank."""
    return np.sort(unseen(source)[1].errors[:n]), conformal_rank(n, alpha)


def gap_shares(scores: Floats) -> Floats:
    """How often one more score lands in each gap among FEW others. Ties are broken by lot."""
    rng = np.random.default_rng(0)
    drawn = np.array([rng.choice(scores, FEW + 1, replace=False) for _ in range(DRAWS)])
    old, new = drawn[:, :-1], drawn[:, -1:]
    gaps = (old < new).sum(axis=1) + rng.integers((old == new).sum(axis=1) + 1)
    return np.bincount(gaps, minlength=FEW + 1) / DRAWS
