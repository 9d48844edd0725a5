"""Where new rows come from, and what can be said of them before any model answers."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from stackcp.errors import InputError
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.settings import Settings
from stackcp.evaluation.split import labelled_rows, shortage, split_columns
from stackcp.tables.options import ReadOptions
from stackcp.tables.preparation.recipe import on_new_rows, recipe_of
from stackcp.tables.reader import read_bytes
from stackcp.tables.table import Table, kind_of


def read_new_rows(
    table: Table,
    settings: Settings,
    content: bytes,
    name: str,
    options: ReadOptions,
    read: Callable[..., Table] = read_bytes,
) -> Table:
    """With the training table's types and missing codes, and its dialect if the file shows none."""
    kinds = {name: kind_of(table.frame[name]) for name in split_columns(settings)[:-1]}
    recipe = recipe_of(table)
    inputs = {name for step in recipe.steps for name in step.needs} & set(table.frame)
    kinds |= {name: kind_of(table.frame[name]) for name in inputs - {settings.target}}
    codes = (*table.options.missing_codes, *options.missing_codes)
    new = read(content, name, replace(options, missing_codes=codes, earlier=table.options), kinds)
    return on_new_rows(recipe, new)


def check_level(table: Table, settings: Settings, alpha: float) -> None:
    labelled = len(labelled_rows(table, settings))
    if too_few := shortage(labelled, labelled, alpha):
        raise InputError(too_few)


def unlabelled_rows(analysis: Analysis) -> Table:
    table = analysis.table
    chosen = table.frame[analysis.settings.target].isna()
    place = chosen.cumsum() - 1
    written = {name: cells[chosen[cells.index].to_numpy()] for name, cells in table.written.items()}
    written = {
        name: cells.set_axis(place[cells.index].to_numpy()) for name, cells in written.items()
    }
    return Table(table.frame[chosen].reset_index(drop=True), [], table.name, written=written)


_FAR = 0.25  # of the training range


def without_new_wording(known: pd.DataFrame, frame: pd.DataFrame) -> pd.DataFrame:
    """New wording is usual in `known`'s columns of text, so a known one stands in for it."""
    frame = frame.copy(deep=False)
    for name, column in known.items():
        if column.notna().any():
            usual = pd.Series(column.dropna().iloc[0], frame.index)
            frame[name] = usual.where(frame[name].notna()) if name in frame else usual
    return frame


def unusual_rows(known: pd.DataFrame, frame: pd.DataFrame) -> pd.Series:
    """For each row, why it is far outside the known rows; "" if it is not."""
    reasons = pd.Series("", frame.index, dtype="str")
    for name in known:
        seen, column = known[name].dropna(), frame[name]
        if len(seen) == len(known):
            # The model fills such a gap with a typical value, and is as confident as ever.
            reasons[column.isna()] += f"{name} is missing, which it never was before; "
        if seen.empty or column.isna().all():
            continue
        if kind_of(seen) == "category":
            unseen = ~column.astype("str").str.casefold().isin(
                {each.casefold() for each in seen.unique()}
            )
            flags = {"is a new category": unseen & column.notna()}
        else:
            low, high = seen.min(), seen.max()
            reach = _FAR * (high - low)
            flags = {
                "is far below any seen": column < low - reach,
                "is far above any seen": column > high + reach,
            }
        for words, flagged in flags.items():
            reasons[flagged] += f"{name} {words}; "
    return reasons.str.removesuffix("; ")
