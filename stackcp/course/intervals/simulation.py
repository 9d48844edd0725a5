"""A margin from training errors, beside one from calibration rows."""

from typing import NamedTuple

import numpy as np

from stackcp.arrays import Floats
from stackcp.conformal.baselines import split_limits
from stackcp.course.shared.models import Fitted, fit_model
from stackcp.course.shared.samples import Band
from stackcp.course.shared.source import DELIVERIES, Source


class Shop(NamedTuple):
    curve: Floats
    train: Fitted
    calibration: Fitted
    new: Fitted


def shop(model: str, seed: int, source: Source = DELIVERIES) -> Shop:
    curve, parts = fit_model(model, source.parts((80, 500, 2_000), seed), source)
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
