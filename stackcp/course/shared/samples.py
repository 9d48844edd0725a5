"""The generated data that lessons share."""

from typing import NamedTuple

import numpy as np

from stackcp.arrays import Floats
from stackcp.conformal.metrics import covers, widths
from stackcp.estimators.preprocessing.features import Features, Schema, as_frame


class Sample(NamedTuple):
    x: Floats
    y: Floats

    @property
    def X(self) -> Floats:
        return self.x[:, None]

    def features(self) -> Features:
        frame = as_frame(self.X)
        return Schema(frame).features(frame)


class Band(NamedTuple):
    """A method's limits along a grid of x, and at each new point."""

    grid: Floats
    curve: Floats
    points: Sample
    limits: Floats

    @property
    def covered(self) -> np.ndarray:
        return covers(self.limits, self.points.y)

    @property
    def width(self) -> float:
        return float(np.median(widths(self.limits)))


GRID = np.linspace(0, 10, 120)


def trend(x: Floats) -> Floats:
    return 20 + 5 * x + 8 * np.sin(x)


def wavy(rows: int, rng: np.random.Generator) -> Sample:
    x = rng.uniform(0, 10, rows)
    return Sample(x, trend(x) + rng.normal(0, 5, rows))
