"""What can be said of a table and its settings before any fit."""

import weakref
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from stackcp import text
from stackcp.analysis.settings import Settings
from stackcp.analysis.split import labelled_rows, split_columns, table_copies
from stackcp.data.profile import data_warnings
from stackcp.data.table import Table, kind_of
from stackcp.errors import InputError
from stackcp.models.features import Schema
from stackcp.models.folds import group_name_cautions
from stackcp.models.wild import SKIPPED, UNGUARDED, wild_caution, wild_rows
from stackcp.verdicts import dependence

Value = TypeVar("Value")

_SAMPLE = 20_000
_known: weakref.WeakKeyDictionary[Table, dict[str, tuple[object, Any]]]
_known = weakref.WeakKeyDictionary()


def remembered(table: Table, name: str, key: object, compute: Callable[[], Value]) -> Value:
    kept = _known.setdefault(table, {})
    if name not in kept or kept[name][0] != key:
        kept[name] = key, compute()
    return kept[name][1]


def _wild_targets(table: Table, settings: Settings) -> list[str]:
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
    wild = wild_rows(features, target, None if copies is None else copies[rows])
    places = [f"row {row + 1:,}" for row in rows[wild]]
    effect = UNGUARDED if settings.conformity == "paper" else SKIPPED
    effect = "Each throws off the forecasts that follow it." if settings.horizon else effect
    return [wild_caution(repr(settings.target), y[wild], places, effect)] if places else []


def wild_targets(table: Table, settings: Settings) -> list[str]:
    key = (
        split_columns(settings),
        settings.task,
        settings.scale,
        settings.conformity,
        settings.horizon,
    )
    return remembered(table, "wild", key, lambda: _wild_targets(table, settings))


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
    return [*found, *wild_targets(table, settings)]


def group_cautions(table: Table, settings: Settings) -> list[str]:
    if not settings.group:
        return []
    return group_name_cautions(table.frame[list(settings.predictors)], table.frame[settings.group])
