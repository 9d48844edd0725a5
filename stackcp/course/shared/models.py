"""The three simple models of the lessons on split conformal prediction."""

from typing import NamedTuple

import numpy as np
from sklearn.dummy import DummyRegressor
from sklearn.neighbors import KNeighborsRegressor

from stackcp.arrays import Floats
from stackcp.course.shared.samples import Sample
from stackcp.course.shared.source import Source

MODELS = ("Overfitted", "Sensible", "Useless")
NEIGHBOURS = {"Overfitted": 2, "Sensible": 6}


class Fitted(NamedTuple):
    """Some rows, with a model's prediction for each."""

    rows: Sample
    predictions: Floats

    @property
    def errors(self) -> Floats:
        return np.abs(self.rows.y - self.predictions)

    def first(self, n: int) -> "Fitted":
        return Fitted(Sample(self.rows.x[:n], self.rows.y[:n]), self.predictions[:n])


def fit_model(model: str, parts: list[Sample], source: Source) -> tuple[Floats, list[Fitted]]:
    """It trains on the first part, and predicts the grid and every part."""
    rule = KNeighborsRegressor(NEIGHBOURS[model]) if model in NEIGHBOURS else DummyRegressor()
    rule.fit(parts[0].X, parts[0].y)
    curve = rule.predict(source.grid[:, None])
    return curve, [Fitted(part, rule.predict(part.X)) for part in parts]
