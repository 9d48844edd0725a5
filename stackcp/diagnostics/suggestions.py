"""Options that suit a table's target. They are offered, never applied unasked."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from stackcp.evaluation.settings import Settings
from stackcp.tables.table import Table

_SKEWED, _IMBALANCED, _MOST_STEPS = 1.5, 4, 11


@dataclass(frozen=True)
class Suggestion:
    reason: str
    action: str
    changes: dict[str, Any]


def _for_labels(labels: pd.Series, settings: Settings) -> list[Suggestion]:
    counts = labels.value_counts()
    if settings.by_class or counts.min() * _IMBALANCED > counts.max() or counts.empty:
        return []
    reason = "Some classes are rare, and may be missed far more often than the average."
    return [Suggestion(reason, "Cover each class", {"by_class": True})]


def suggestions(table: Table, settings: Settings) -> list[Suggestion]:
    name, y = settings.target, table.frame[settings.target].dropna()
    if settings.task == "classification":
        return _for_labels(y, settings)
    if not types.is_numeric_dtype(y) or y.nunique() < 3 or not np.isfinite(y).all():
        return []
    found = []
    skewed = y.min() > 0 and y.skew() > _SKEWED and abs(np.log(y).skew()) < y.skew() / 2
    if skewed and not settings.log_target:
        reason = f"{name} has a long tail of large values, which a log scale may fit better."
        found.append(Suggestion(reason, "Use a log scale", {"log_target": True}))
    near_zero = 0 <= y.min() < y.std()
    if near_zero and settings.lower_bound is None and not settings.log_target:
        reason = f"{name} is never negative here. If it cannot be, intervals can stop at zero."
        found.append(Suggestion(reason, "Stop at zero", {"lower_bound": 0.0}))
    if settings.whole_numbers and y.nunique() <= _MOST_STEPS and settings.bounds == (None, None):
        low, high = float(y.min()), float(y.max())
        reason = f"{name} runs from {low:g} to {high:g} here. If it must, intervals can too."
        return [
            Suggestion(
                reason,
                f"Stay within {low:g} to {high:g}",
                {"lower_bound": low, "upper_bound": high},
            )
        ]
    for top in (1.0, 100.0):
        if y.min() >= 0 and 0.95 * top <= y.max() <= top and settings.upper_bound is None:
            reason = f"{name} never passes {top:g} here. If it cannot, intervals can stop there."
            found.append(Suggestion(reason, f"Stop at {top:g}", {"upper_bound": top}))
    return found
