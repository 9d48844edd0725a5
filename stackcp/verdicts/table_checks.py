"""What can be said of a table and its settings before any fit."""

import weakref
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.analysis.settings import Settings
from stackcp.analysis.split import labelled_rows, split_columns, table_copies
from stackcp.data.profile import data_warnings
from stackcp.data.table import Table, kind_of
from stackcp.errors import InputError
from stackcp.models.features import Schema
from stackcp.models.folds import group_name_cautions
from stackcp.models.wild import wild_caution, wild_rows
from stackcp.verdicts import dependence
from stackcp.verdicts.cautions import Caution, Remedy

Value = TypeVar("Value")

_SAMPLE = 20_000
_known: weakref.WeakKeyDictionary[Table, dict[str, tuple[object, Any]]]
_known = weakref.WeakKeyDictionary()


def _remembered(table: Table, name: str, key: object, compute: Callable[[], Value]) -> Value:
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
    guarded = settings.conformity != "paper"
    return [wild_caution(repr(settings.target), y[wild], places, guarded)] if places else []


def wild_targets(table: Table, settings: Settings) -> list[str]:
    key = split_columns(settings), settings.task, settings.scale, settings.conformity
    return _remembered(table, "wild", key, lambda: _wild_targets(table, settings))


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
    key = settings.target, settings.predictors
    found = _remembered(table, "data", key, lambda: data_warnings(table, *key))
    return [*found, *wild_targets(table, settings)]


def group_cautions(table: Table, settings: Settings) -> list[str]:
    if not settings.group:
        return []
    return group_name_cautions(table.frame[list(settings.predictors)], table.frame[settings.group])


def _strongest(strengths: dict[str, float]) -> str | None:
    return max((name for name in strengths if strengths[name]), key=strengths.get, default=None)  # type: ignore[arg-type]


def _suspects(table: Table, settings: Settings) -> tuple[str | None, str | None]:
    """The column that the target drifts along, and the one that names repeated units."""
    rows, copies = labelled_rows(table, settings), table_copies(table, settings)
    rows = rows if copies is None else rows[copies[rows] == rows]
    frame = table.frame.iloc[rows].drop(columns=settings.target)
    times = [name for name in frame if dependence.could_be_time(frame[name])]
    units = [name for name in frame if dependence.could_name_units(frame[name])]
    sample = np.random.default_rng(0).permutation(len(rows))[:_SAMPLE]
    frame = frame.iloc[sample].reset_index(drop=True)
    target: pd.Series = table.frame[settings.target].iloc[rows[sample]].reset_index(drop=True)
    labels = settings.task == "classification" or kind_of(target) != "number"
    others = frame[[name for name in settings.predictors if name not in times]]
    # Of two columns that show the same drift, the finer one orders the rows better.
    drifts = {
        name: frame[name].nunique() * bool(dependence.drift(target, frame[name], others, labels))
        for name in times
    }
    likenesses = {name: dependence.likeness(target, frame[name], labels) for name in units}
    return _strongest(drifts), _strongest(likenesses)


def questions(table: Table, settings: Settings) -> list[Caution]:
    """Reasons to think that a random split would flatter the model."""
    key = settings.target, settings.predictors, settings.task
    time, unit = _remembered(table, "suspects", key, lambda: _suspects(table, settings))
    found = []
    if time and not settings.time and time not in settings.dismissed:
        found.append(
            Caution(
                f"{settings.target!r} drifts along {time!r}. Will you predict later rows? Then a "
                "test on random rows flatters the model, and coverage can be far lower.",
                Remedy.naming("Test on the latest rows", "time", time),
            )
        )
    if unit and not (settings.group or settings.time) and unit not in settings.dismissed:
        found.append(
            Caution(
                f"Several rows share each value of {unit!r}, and their targets are alike. Will "
                "you predict for new values of it? Then a test on random rows flatters the model.",
                Remedy.naming("Test on new ones", "group", unit),
            )
        )
    return found
