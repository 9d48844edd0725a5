"""The target as learners see it: checked, perhaps on a log scale, and free of its unit."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import column_or_1d

from stackcp.arrays import Floats
from stackcp.conformal.bounds import Bounds, check_bounds, clip_to_bounds
from stackcp.errors import InputError

_FEWEST_AT_CAP, _SHARE_AT_CAP = 20, 0.02


def target_column(y: Any, n_rows: int) -> np.ndarray:
    """y as one array, with a value for each row."""
    if y is None:
        raise InputError("Fitting requires y to be passed, but the target y is None.")
    values = column_or_1d(np.asarray(y), warn=True)
    if len(values) != n_rows:
        raise InputError(f"X has {n_rows:,} rows and y has {len(values):,}; they must match.")
    if missing := int(pd.isna(values).sum()):
        raise InputError(f"The target is missing (NaN) in {missing:,} rows; set those rows aside.")
    if n_rows < 2:
        raise InputError(f"There is nothing to learn from {n_rows} sample; give more rows.")
    if (values == values[0]).all():
        raise InputError(
            f"The target is constant (always {values[0]}): one class or value leaves nothing to "
            "predict, so choose another column."
        )
    return values


def numeric_target(y: Any, n_rows: int) -> Floats:
    column = target_column(y, n_rows)
    try:
        values = column.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The target must hold numbers ({error}); choose another.") from error
    if not np.isfinite(values).all():
        row = int(np.argmin(np.isfinite(values)))
        raise InputError(f"The target is infinite at position {row}; correct or remove that row.")
    return values


def observed_caps(y: Floats) -> Bounds:
    """The extremes at which values pile up, such as a count's zero or a survey's top code.

    A new row passes the training rows' extreme with probability at most 1 / (n + 1), so that
    is the most coverage that stopping there can cost.
    """
    enough = max(_FEWEST_AT_CAP, _SHARE_AT_CAP * len(y))
    low, high = (float(end) if (y == end).sum() >= enough else None for end in (y.min(), y.max()))
    return (low, high) if low != high else (None, None)


@dataclass(frozen=True)
class TargetScale:
    """The scale that models work on. The way back is increasing, so coverage carries over."""

    log: bool = False
    bounds: Bounds | None = None

    def with_caps(self, y: Floats, conformity: str) -> "TargetScale":
        """Caps of the training target stand in for bounds that the user has not given."""
        if conformity == "paper":
            return self
        pairs = zip(self.bounds or (None, None), observed_caps(y), strict=True)
        low, high = (cap if known is None else known for known, cap in pairs)
        return TargetScale(self.log, (low, high))

    def forward(self, y: Floats) -> Floats:
        check_bounds(self.bounds, y)
        if self.log and (y <= 0).any():
            raise InputError(
                f"The log scale needs a target above zero, and {(y <= 0).sum():,} values are "
                "not; turn the log scale off."
            )
        return np.log(y) if self.log else y

    def backward(self, values: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return clip_to_bounds(np.exp(values) if self.log else values, self.bounds)


class Standardizer:
    """Gives learners the very same numbers after the target is scaled, shifted or negated."""

    def __init__(self, y: Floats) -> None:
        ordered = np.sort(y)  # sums then have the same rounding in any order of the rows
        self.centre, spread = float(ordered.mean()), float(ordered.std()) or 1.0
        skewed_left = np.mean(((ordered - self.centre) / spread) ** 3) < -1e-9
        self.unit = -spread if skewed_left else spread

    def forward(self, y: Floats) -> Floats:
        # Trees turn a difference in the last bit into another split, so drop the last bits.
        return np.round((y - self.centre) / self.unit * 2**24) / 2**24

    def backward(self, values: Floats) -> Floats:
        return self.centre + self.unit * values
