"""What to ask the user when a random split would flatter the model."""

import numpy as np
import pandas as pd

from stackcp.diagnostics import dependence
from stackcp.diagnostics.cautions import Caution, Remedy
from stackcp.diagnostics.offers import likely_forecast
from stackcp.diagnostics.table_checks import remembered
from stackcp.evaluation.settings import Settings
from stackcp.evaluation.split import labelled_rows, table_copies
from stackcp.tables.profile import REPEATING_ID, profiles
from stackcp.tables.table import Table, kind_of
from stackcp.tasks import task_of

_SAMPLE = 20_000


def _strongest(strengths: dict[str, float]) -> str | None:
    return max(filter(strengths.get, strengths), key=strengths.__getitem__, default=None)


def _suspects(table: Table, settings: Settings) -> tuple[str | None, str | None]:
    """The column that the target moves along, and the one that names repeated units."""
    rows, copies = labelled_rows(table, settings), table_copies(table, settings)
    rows = rows if copies is None else rows[copies[rows] == rows]
    frame = table.frame.iloc[rows].drop(columns=settings.target)
    times = [name for name in frame if dependence.could_be_time(frame[name])]
    units = [
        name
        for name in frame
        if profiles(table)[name].unfit == REPEATING_ID
        or dependence.could_name_units(frame[name])
        or dependence.is_roll_call(frame[name], table.frame[settings.target].iloc[rows])
    ]
    sample = np.random.default_rng(0).permutation(len(rows))[:_SAMPLE]
    frame = frame.iloc[sample].reset_index(drop=True)
    target: pd.Series = table.frame[settings.target].iloc[rows[sample]].reset_index(drop=True)
    labels = settings.task == "classification" or kind_of(target) != "number"
    others = frame[[name for name in settings.predictors if name not in times]]

    def matters(time: pd.Series) -> bool:
        # With nothing else to predict from, the question can only be what comes next.
        if others.empty or dependence.drift(target, time, others, labels):
            return True
        return not labels and dependence.has_memory(target, time)

    # Of two columns that show the same drift, the finer one orders the rows better.
    drifts = {name: frame[name].nunique() * matters(frame[name]) for name in times}
    likenesses = {name: dependence.likeness(target, frame[name], labels) for name in units}
    return _strongest(drifts), _strongest(likenesses)


def backtest_remedy(table: Table, settings: Settings, time: str) -> Remedy | None:
    forecast = likely_forecast(table, settings, time)
    return forecast.remedy if forecast else None


def questions(table: Table, settings: Settings) -> list[Caution]:
    return task_of(settings).questions(table, settings)


def about_a_holdout(table: Table, settings: Settings) -> list[Caution]:
    if settings.time:
        remedy = (
            None
            if settings.time in settings.dismissed
            else backtest_remedy(table, settings, settings.time)
        )
        sentence = (
            "The limits stay fixed through this test, so drift can break them. Do outcomes arrive "
            "as you go? Then the limits can keep up."
        )
        return [Caution(sentence, remedy)] if remedy else []
    key = settings.target, settings.predictors, settings.task
    time, unit = remembered(table, "suspects", key, lambda: _suspects(table, settings))
    found = []
    if time and time not in settings.dismissed:
        found.append(
            Caution(
                f"{time!r} puts the rows in time order. Will you predict later values of "
                f"{settings.target!r}? Then a test on random rows flatters the model, and coverage "
                "can be far lower.",
                backtest_remedy(table, settings, time)
                or Remedy.naming("Test on the latest rows", "time", time),
            )
        )
    if unit and not settings.group and unit not in settings.dismissed:
        found.append(
            Caution(
                f"Several rows share each value of {unit!r}, and their targets are alike. Will "
                "you predict for new values of it? Then a test on random rows flatters the model.",
                Remedy.naming("Test on new ones", "group", unit),
            )
        )
    return found
