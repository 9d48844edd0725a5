"""What to forecast, and what that makes of a table's rows and columns."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stackcp.arrays import Indices
from stackcp.conformal.scale import TargetScale
from stackcp.errors import InputError
from stackcp.forecasting.calendar.calendar import Calendar
from stackcp.forecasting.calendar.coding import check_times
from stackcp.forecasting.layout import Layout, told_by_time


@dataclass(frozen=True)
class ForecastProblem:
    """What to forecast, from what, and how far ahead."""

    target: Hashable
    time: Hashable
    series: Hashable | None
    predictors: Sequence[Hashable]
    horizon: int
    scale: TargetScale | None  # None for labels
    by_class: bool = False
    spacing: str | None = None
    holidays: str | None = None

    def calendar(self, frame: pd.DataFrame) -> Calendar:
        """Of rows that have an outcome."""
        series = None if self.series is None else frame[self.series]
        return Calendar.of(frame[self.time], series, self.spacing, self.holidays)

    def layout(self, frame: pd.DataFrame) -> Layout:
        if len({self.target, self.time, self.series}) < 3:
            raise InputError("The target, time and series must be different columns.")
        calendar = self.calendar(frame)
        told = {*told_by_time(frame, self.time, self.predictors, calendar), self.series}
        predictors = tuple(name for name in self.predictors if name not in told)
        return Layout(self.time, self.series, predictors, calendar)


def in_time_order(frame: pd.DataFrame, time: Hashable, series: Hashable | None) -> Indices:
    check_times(frame[time])
    names = [] if series is None else [pd.factorize(frame[series], sort=True)[0]]
    return np.lexsort([*names, pd.factorize(frame[time], sort=True)[0]])


def varying(frame: pd.DataFrame, layout: Layout) -> list[Hashable]:
    """The predictors whose future values nobody but the user knows."""
    keys = np.zeros(len(frame)) if layout.series is None else frame[layout.series]
    by_series = frame.groupby(keys, dropna=False)
    return [name for name in layout.predictors if by_series[name].nunique().max() > 1]
