"""What can be said of a table and its settings before any fit."""

import weakref
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from stackcp import text
from stackcp.diagnostics import dependence
from stackcp.errors import InputError
from stackcp.estimators.checks.outliers import SKIPPED, UNGUARDED, outlier_caution, outlier_rows
from stackcp.estimators.folds import group_name_cautions
from stackcp.estimators.preprocessing.features import Schema
from stackcp.evaluation.settings import Settings
from stackcp.evaluation.split import labelled_rows, split_columns, table_copies
from stackcp.tables.profile import data_warnings
from stackcp.tables.table import Table, kind_of

Value = TypeVar("Value")

_SAMPLE = 20_000
_known: weakref.WeakKeyDictionary[Table, dict[str, tuple[object, Any]]]
_known = weakref.WeakKeyDictionary()


def remembered(table: Table, name: str, key: object, compute: Callable[[], Value]) -> Value:
    kept = _known.setdefault(table, {})
    if name not in kept or kept[name][0] != key:
        kept[name] = key, compute()
    return kept[name][1]


def _outlier_targets(table: Table, settings: Settings) -> list[str]:
    rows, column = labelled_rows(table, settings), table.frame[settings.target]
    if settings.task != "regression" or kind_of(column) != "number" or not settings.predictors:
        return []
    frame, y = table.frame[list(settings.predictors)].iloc[rows], column.to_numpy(float)[rows]
    if not np.isfinite(y).all():
        return []
    copies = table_copies(table, settings)
    try:
        features, target = Schema(frame).features(frame), settings.scale.forward(y)
    except InputError:  # the Model page names this fault
        return []
    outliers = outlier_rows(features, target, None if copies is None else copies[rows])
    places = [f"row {row + 1:,}" for row in rows[outliers]]
    effect = UNGUARDED if settings.conformity == "paper" else SKIPPED
    effect = "Each throws off the forecasts that follow it." if settings.horizon else effect
    return [outlier_caution(repr(settings.target), y[outliers], places, effect)] if places else []


def outlier_targets(table: Table, settings: Settings) -> list[str]:
    key = (
        split_columns(settings),
        settings.task,
        settings.scale,
        settings.conformity,
        settings.horizon,
    )
    return remembered(table, "wild", key, lambda: _outlier_targets(table, settings))


def copy_notes(table: Table, settings: Settings) -> list[str]:
    copies = table_copies(table, settings)
    if copies is None:
        return []
    repeats = int((copies != np.arange(len(copies))).sum())
    opening = f"{text.count(repeats, 'row repeats', 'rows repeat')} an earlier row, beyond chance."
    if settings.conformity == "paper" and settings.task == "regression":
        return [
            f"{opening} The paper's folds part such copies, so intervals can be far too narrow; "
            "remove them, or use the adaptive score."
        ]
    return [
        f"{opening} All are kept. Copies share a fold and a side of the test, and count once "
        "when limits are set."
    ]


def data_cautions(table: Table, settings: Settings) -> list[str]:
    """Of cells and columns that would make the results mislead."""

    def giveaways() -> list[str]:
        # A steady trend is no leak.
        others = [
            name for name in settings.predictors if not dependence.could_be_time(table.frame[name])
        ]
        return data_warnings(table, settings.target, tuple(others))

    found = remembered(table, "data", (settings.target, settings.predictors), giveaways)
    return [*found, *outlier_targets(table, settings)]


def group_cautions(table: Table, settings: Settings) -> list[str]:
    if not settings.group:
        return []
    return group_name_cautions(table.frame[list(settings.predictors)], table.frame[settings.group])
