"""Known bounds of a target. Cutting an interval to them loses no coverage."""

import math
from numbers import Real

import numpy as np

from stackcp.arrays import Floats
from stackcp.errors import InputError

Bounds = tuple[float | None, float | None]


def _ends(bounds: Bounds | None) -> tuple[float, float]:
    low, high = bounds or (None, None)
    return -math.inf if low is None else low, math.inf if high is None else high


def check_bounds(bounds: Bounds | None, y: Floats) -> None:
    if bounds is not None and not (
        isinstance(bounds, tuple | list)
        and len(bounds) == 2
        and all(end is None or isinstance(end, Real) for end in bounds)
    ):
        raise InputError(f"bounds must be a pair such as (0, None), not {bounds!r}.")
    low, high = _ends(bounds)
    if not low < high:
        raise InputError(f"The lower bound ({low:g}) must be below the upper bound ({high:g}).")
    if outside := int(((y < low) | (y > high)).sum()):
        raise InputError(
            f"{outside:,} target values lie outside the bounds (the target runs from "
            f"{y.min():g} to {y.max():g}); widen the bounds or correct those rows."
        )


def clip_to_bounds(values: Floats, bounds: Bounds | None) -> Floats:
    return np.clip(values, *_ends(bounds))
