"""Ways to cut time into numbered periods. A period's tick is the time at which it is stamped."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stackcp.arrays import Floats, Indices

HOUR, DAY, WEEK = 3_600, 86_400, 604_800
MONTH = 365.25 * DAY / 12
MONDAY = 4 * DAY  # the first after amount 0, which is 1 January 1970
WEEKDAYS = "1111100"


def days_of(amounts: Floats) -> np.ndarray:
    return (amounts // DAY).astype("int64").astype("datetime64[D]")


def months_of(amounts: Floats) -> Indices:
    return days_of(amounts).astype("datetime64[M]").astype(np.intp)


def first_days(months: Indices) -> np.ndarray:
    return months.astype("datetime64[M]").astype("datetime64[D]")


def weekdays_of(amounts: Floats) -> Indices:
    return ((amounts - MONDAY) // DAY % 7).astype(np.intp)


@dataclass(frozen=True)
class Even:
    """Periods of one length. Period 0 begins at `start`, and is stamped at `phase`."""

    length: float
    phase: float
    start: float

    def index(self, amounts: Floats) -> Indices:
        return np.floor((amounts - self.start) / self.length).astype(np.intp)

    def at(self, index: Indices) -> Floats:
        return self.phase + index * self.length


class MonthDay(NamedTuple):
    """A day of the month, where 31 is the last. It rolls to the next or previous of `weekdays`."""

    day: int
    roll: str = "forward"
    weekdays: str = "1111111"

    def of(self, months: Indices) -> np.ndarray:
        days = np.minimum(first_days(months) + (self.day - 1), first_days(months + 1) - 1)
        return np.busday_offset(days, 0, self.roll, self.weekdays)  # type: ignore[call-overload]


@dataclass(frozen=True)
class Monthly:
    """Ticks on some days of every `stride`th month, counted from the month `phase`."""

    stride: int
    phase: int
    days: tuple[MonthDay, ...]
    clock: float  # seconds after midnight
    whole: bool = False  # a time belongs to its calendar month or quarter, not its nearest tick

    @property
    def length(self) -> float:
        return self.stride * MONTH / len(self.days)

    def index(self, amounts: Floats) -> Indices:
        rough = months_of(amounts) // self.stride * len(self.days)
        if self.whole or not len(amounts):
            return rough
        near = np.arange(rough.min() - len(self.days), rough.max() + 2 * len(self.days))
        ticks = self.at(near)
        return near[np.searchsorted((ticks[1:] + ticks[:-1]) / 2, amounts)]

    def months(self, index: Indices) -> Indices:
        return index // len(self.days) * self.stride + self.phase

    def at(self, index: Indices) -> Floats:
        choices = [day.of(self.months(index)).astype("int64") for day in self.days]
        return np.choose(index % len(self.days), choices) * float(DAY) + self.clock


@dataclass(frozen=True, eq=False)
class Uneven:
    """Each known time is a period. Beyond them, a period lasts as long as the typical gap."""

    known: Floats
    length: float

    def index(self, amounts: Floats) -> Indices:
        beyond = (amounts - amounts.clip(self.known[0], self.known[-1])) / self.length
        beyond = np.sign(beyond) * np.maximum(np.floor(np.abs(beyond) + 0.5 + 1e-6), 1)
        within = np.interp(amounts, self.known, np.arange(len(self.known)))
        return (within.round() + beyond).astype(np.intp)

    def at(self, index: Indices) -> Floats:
        within = index.clip(0, len(self.known) - 1)
        return self.known[within] + (index - within) * self.length


Ticks = Even | Monthly | Uneven
