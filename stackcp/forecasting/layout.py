"""The roles of a table's columns, and what they tell of each row in advance."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.api import types

from stackcp import text
from stackcp.forecasting.calendar.calendar import Calendar


@dataclass(frozen=True)
class Layout:
    """`predictors` leaves out the columns that only repeat the time or name the series."""

    time: Hashable
    series: Hashable | None
    predictors: tuple[Hashable, ...]
    calendar: Calendar

    def series_keys(self, frame: pd.DataFrame) -> pd.Series:
        """As text, so that a new file's 1.0 is the old one's 1, and all nameless rows are alike."""
        if self.series is None:
            return pd.Series("", frame.index)
        codes, names = pd.factorize(frame[self.series])
        keys = np.array([*(f"named {text.label_text(name)}" for name in names), ""])
        return pd.Series(keys[codes], frame.index)

    def given(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The calendar's facts and the user's columns, under names that cannot clash."""
        codes, times = pd.factorize(frame[self.time])
        found: dict[str, object] = {}
        for name, values in self.calendar.facts(times).items():
            is_short_cycle = name in [f"place in {n}" for n in self.calendar.seasons[:1] if n <= 13]
            found[name] = values.astype(str)[codes] if is_short_cycle else values[codes]
        own = [*self.predictors, *([] if self.series is None else [self.series])]
        found |= {f"column {place}": frame[name].array for place, name in enumerate(own)}
        return pd.DataFrame(found, range(len(frame)))

    def amounts(self, frame: pd.DataFrame) -> tuple[str, ...]:
        """The names in `given` of the numeric predictors."""
        columns = (frame[name] for name in self.predictors)
        return tuple(
            f"column {n}" for n, each in enumerate(columns) if types.is_numeric_dtype(each)
        )


def told_by_time(
    frame: pd.DataFrame, time: Hashable, names: Sequence[Hashable], calendar: Calendar
) -> list[Hashable]:
    """Columns such as the year or the weekday's name, which only repeat the time column."""
    steps, times = pd.factorize(frame[time], sort=True)
    dates, positions = calendar.dates(times), calendar.positions(times)
    cycles, counters = list(calendar.facts(times).values()), [positions]
    if dates is not None:
        cycles, counters = [*cycles, dates.month], [*counters, dates.year]
    elif calendar.noun != "step":
        counters.append(np.floor(times.to_numpy(dtype=float) + 1e-6))
    cycles = [np.asarray(each) for each in cycles if 2 * len(set(each)) <= len(times)]

    def is_told(column: pd.Series) -> bool:
        if column.isna().any() or column.groupby(steps).nunique().max() > 1:
            return False
        if types.is_datetime64_any_dtype(column):
            return column.nunique() == len(times)
        if any(column.groupby(cycle[steps]).nunique().max() == 1 for cycle in cycles):
            return True
        return types.is_numeric_dtype(column) and any(
            np.ptp(counter) and np.corrcoef(column, np.asarray(counter)[steps])[0, 1] > 1 - 1e-6
            for counter in counters
        )

    return [name for name in names if name == time or is_told(frame[name])]
