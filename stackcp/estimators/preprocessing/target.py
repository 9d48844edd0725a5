"""The target as learners see it: checked, and free of its unit."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import column_or_1d

from stackcp.arrays import Floats
from stackcp.errors import InputError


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


def rounded(standard: Floats) -> Floats:
    """Trees turn a difference in the last bit into another split, so this drops the last bits."""
    return np.round(standard * 2**24) / 2**24


class Standardizer:
    """Gives learners the very same numbers after the target is scaled, shifted or negated."""

    def __init__(self, y: Floats) -> None:
        ordered = np.sort(y)  # sums then have the same rounding in any order of the rows
        self.centre, spread = float(ordered.mean()), float(ordered.std()) or 1.0
        skewed_left = np.mean(((ordered - self.centre) / spread) ** 3) < -1e-9
        self.unit = -spread if skewed_left else spread

    def forward(self, y: Floats) -> Floats:
        return rounded((y - self.centre) / self.unit)

    def backward(self, values: Floats) -> Floats:
        return self.centre + self.unit * values
