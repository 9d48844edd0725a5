"""What a time column's values mean: their spacing, their seasons, and which come next."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.api import types

from stackcp import text
from stackcp.arrays import Indices
from stackcp.errors import InputError

_DAY = 86_400
_LEAST_FILL = 0.25  # of a regular grid; sparser values are irregular
_LONGEST_SEASON = 400
_NAMES = {1: "second", 60: "minute", 3_600: "hour", _DAY: "day", 7 * _DAY: "week"}
_MONTH_NAMES = {1: "month", 3: "quarter", 12: "year"}
_WEEKS = "%G%V"
_LAYOUTS = {"%Y%m": 6, _WEEKS: 6, "%Y%m%d": 8}  # and their digits


def check_times(column: pd.Series) -> None:
    is_time = types.is_numeric_dtype(column) or types.is_datetime64_any_dtype(column)
    if not is_time:
        raise InputError(
            f"The time column {column.name!r} must hold dates or numbers; choose another."
        )
    if undated := int((column.isna() | column.isin([np.inf, -np.inf])).sum()):
        raise InputError(
            f"The time column {column.name!r} has no date or number in "
            f"{text.count(undated, 'row')}; fill those cells, or choose another column."
        )


def _layout(values: pd.Index) -> str | None:
    """Of whole numbers that spell a date, such as 202403."""
    if not types.is_numeric_dtype(values) or (values % 1 != 0).any():
        return None
    for layout, digits in _LAYOUTS.items():
        years = values // 10 ** (digits - 4)
        if years.min() >= 1700 and years.max() <= 2200 and _spelt(values, layout).notna().all():
            return layout
    return None


def _spelt(values: pd.Index, layout: str) -> pd.DatetimeIndex:
    written = values.astype("int64").astype(str)
    if layout == _WEEKS:  # a week is dated by its Monday
        written, layout = written + "1", layout + "%u"
    return pd.to_datetime(written, "coerce", format=layout)


def _months(dates: pd.DatetimeIndex) -> np.ndarray:
    return (12 * dates.year + dates.month - 1).to_numpy(dtype="int64")


def _seconds(dates: pd.DatetimeIndex) -> np.ndarray:
    return dates.to_numpy().astype("datetime64[s]").astype("int64")


@dataclass(frozen=True)
class Calendar:
    """Values lie on a grid of `stride` months, seconds or plain units, perhaps with gaps."""

    measure: str  # "months", "seconds" or "numbers"
    stride: float
    is_regular: bool
    seasons: tuple[int, ...]  # in strides, the shortest first
    noun: str  # for one step
    layout: str | None = None

    @classmethod
    def of(cls, column: pd.Series) -> "Calendar":
        check_times(column)
        values = pd.Index(column.unique()).sort_values()
        layout = _layout(values)
        dates = cls("seconds", 1, False, (), "step", layout).dates(values)
        if len(values) < 2:
            return cls("numbers" if dates is None else "seconds", 1, False, (), "step", layout)
        if dates is None:
            return cls._of_numbers(values.to_numpy(dtype=float))
        gaps = np.diff(_seconds(dates))
        if (
            gaps.min() >= 27 * _DAY
            and np.diff(_months(dates)).min() > 0
            and (gaps % (7 * _DAY)).any()
        ):
            stride = int(np.gcd.reduce(np.diff(_months(dates))))
            seasons: tuple[int, ...] = (12 // stride,) if 12 % stride == 0 and stride < 12 else ()
            return cls("months", stride, True, seasons, _MONTH_NAMES.get(stride, "step"), layout)
        stride = int(np.gcd.reduce(gaps))
        if not stride or stride * len(gaps) < _LEAST_FILL * gaps.sum():
            return cls("seconds", max(float(np.median(gaps)), 1), False, (), "step", layout)
        periods = (364 * _DAY,) if stride == 7 * _DAY else (_DAY, 7 * _DAY)
        seasons = tuple(
            period // stride
            for period in periods
            if period % stride == 0 and 1 < period // stride <= _LONGEST_SEASON
        )
        return cls("seconds", stride, True, seasons, _NAMES.get(stride, "step"), layout)

    @classmethod
    def _of_numbers(cls, values: np.ndarray) -> "Calendar":
        gaps = np.diff(values)
        stride = float(np.median(gaps[gaps < 1.5 * gaps.min()]))
        are_years = values[0] >= 1500 and values[-1] <= 2200
        # Years with decimals, which a file rounds.
        for parts, noun in ((12, "month"), (4, "quarter"), (1, "year")) if are_years else ():
            if abs(stride * parts - 1) < 0.1:
                return cls("numbers", 1 / parts, True, (parts,) * (parts > 1), noun)
        on_grid = np.abs(gaps / stride - np.round(gaps / stride)).max() < 0.1
        if on_grid and stride * len(gaps) >= _LEAST_FILL * gaps.sum():
            return cls("numbers", stride, True, (), "step")
        return cls("numbers", float(np.median(gaps)), False, (), "step")

    def dates(self, values: pd.Index) -> pd.DatetimeIndex | None:
        if self.layout:
            return _spelt(values, self.layout)
        return values.tz_localize(None) if isinstance(values, pd.DatetimeIndex) else None

    def positions(self, values: pd.Index) -> Indices:
        """Places on the grid, of rising values. Where there is no grid, they count the values."""
        if not self.is_regular:
            return np.arange(len(values))
        dates = self.dates(values)
        if dates is None:
            amounts = values.to_numpy(dtype=float)
        else:
            amounts = _months(dates) if self.measure == "months" else _seconds(dates)
        return np.round((amounts - amounts[0]) / self.stride).astype(np.intp)

    def following(self, values: pd.Index, count: int) -> pd.Index:
        """The next values. Places in the season that never occur, such as Sundays, are skipped."""
        positions, season = self.positions(values), max(self.seasons, default=1)
        ahead = np.arange(1, count * season + 1)
        if positions[-1] >= 3 * season:
            ahead = ahead[np.isin((positions[-1] + ahead) % season, positions % season)]
        ahead, dates = ahead[:count], self.dates(values)
        if dates is None:
            coming = pd.Index(np.round(values[-1] + self.stride * ahead, 10))
            return (
                coming.astype("int64")
                if ((values % 1 == 0).all() and not self.stride % 1)
                else coming
            )
        if self.measure == "months":
            later = pd.DatetimeIndex(
                [dates[-1] + pd.DateOffset(months=int(self.stride * k)) for k in ahead]
            )
            later = later + pd.offsets.MonthEnd(0) if dates.is_month_end.all() else later
        else:
            later = dates[-1] + pd.to_timedelta(np.round(self.stride * ahead), unit="s")
        if self.layout:
            return later.strftime(self.layout).astype("int64")
        return later.as_unit(dates.unit)

    def facts(self, values: pd.Index) -> dict[str, np.ndarray]:
        """What the time alone tells: where each value lies in the seasons, and in the year."""
        found = {f"place in {season}": self.positions(values) % season for season in self.seasons}
        dates = self.dates(values)
        if dates is not None and self.measure == "seconds":
            found |= {"day of year": dates.day_of_year, "day of month": dates.day}
            found |= {"weekday": dates.day_of_week, "hour": dates.hour + dates.minute / 60}
        return {name: np.asarray(each, dtype=float) for name, each in found.items()}

    def write(self, value: object) -> str:
        dates = self.dates(pd.Index([value]))
        if dates is None:
            return f"{value:.7g}"
        if self.measure == "months":
            return f"{dates[0]:%Y}" if self.stride == 12 else f"{dates[0]:%B %Y}"
        return f"{dates[0]:%Y-%m-%d}" + f" {dates[0]:%H:%M}" * (self.stride < _DAY)

    @property
    def display(self) -> str:
        """What `write` gives for a date, as a format of Moment.js."""
        if self.measure == "months":
            return "YYYY" if self.stride == 12 else "MMMM YYYY"
        return "YYYY-MM-DD" + " HH:mm" * (self.stride < _DAY)

    def usual_horizon(self) -> int:
        """A season, where that is a span that people plan for."""
        return {"week": 4}.get(self.noun) or min(self.seasons, default=1)
