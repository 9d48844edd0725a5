"""A grid in plain words."""

from calendar import day_name, month_name

import numpy as np

from stackcp import text
from stackcp.arrays import Mask
from stackcp.forecasting.calendar.coding import ISO_LONG_YEARS, Coding, Dates, PeriodCodes
from stackcp.forecasting.calendar.grid import Grid, times_in
from stackcp.forecasting.calendar.ticks import (
    DAY,
    HOUR,
    WEEK,
    WEEKDAYS,
    MonthDay,
    Monthly,
    Uneven,
    weekdays_of,
)

_UNITS = {WEEK: "week", DAY: "day", HOUR: "hour", 60: "minute", 1: "second"}
_MONTH_NOUNS = {1: "month", 3: "quarter", 12: "year"}
_ADVERBS = {"hour": "hourly", "day": "daily", "week": "weekly"}
_ADVERBS |= {noun: f"{noun}ly" for noun in _MONTH_NOUNS.values()}


def noun_of(grid: Grid, coding: Coding) -> str:
    """For one step between dates."""
    ticks = grid.ticks
    if isinstance(ticks, Uneven):
        return "step"
    if isinstance(ticks, Monthly):
        return "half-month" if len(ticks.days) > 1 else _MONTH_NOUNS.get(ticks.stride, "step")
    if ticks.length == DAY and grid.weekdays().tolist() == [day == "1" for day in WEEKDAYS]:
        return "business day"
    is_period = isinstance(coding, PeriodCodes) or ticks.length == 4 * WEEK
    return _UNITS.get(ticks.length, "period" if is_period else "step")  # type: ignore[call-overload]


def _span(seconds: float) -> str:
    unit = next((each for each in _UNITS if times_in(seconds, each)), None)
    return text.count(round(seconds / unit), _UNITS[unit]) if unit else f"{seconds:g} seconds"


def _run(names: list[str], chosen: Mask) -> str:
    """Such as "Mondays to Fridays". A run may go round the end of the names."""
    firsts = np.flatnonzero(chosen & ~np.roll(chosen, 1))
    if len(firsts) == 1 and chosen.sum() > 2:
        return f"{names[firsts[0]]} to {names[(firsts[0] + chosen.sum() - 1) % len(names)]}"
    return text.listing([names[place] for place in np.flatnonzero(chosen)], len(names))


def _clock(seconds: float) -> str:
    return f"{int(seconds // HOUR):02}:{int(seconds % HOUR // 60):02}"


def _month_day(rule: MonthDay) -> str:
    if rule.weekdays.count("1") == 1:
        which = ("first", "second", "third", "fourth", "last")[rule.day // 7]
        return f"the {which} {day_name[rule.weekdays.index('1')]}"
    ending = {1: "st", 2: "nd", 3: "rd"}.get(rule.day % 20, "th")
    day = "the last day" if rule.day == 31 else f"the {rule.day}{ending}"
    if rule.weekdays != WEEKDAYS:
        return day
    ends = {(31, "backward"): "the last business day", (1, "forward"): "the first business day"}
    side = "before" if rule.roll == "backward" else "after"
    return ends.get((rule.day, rule.roll), f"{day} (or the business day {side})")


def _by_months(grid: Grid, ticks: Monthly, coding: Coding) -> str:
    span = f"{ticks.stride} months" if ticks.stride % 12 else f"{ticks.stride // 12} years"
    pace = _ADVERBS.get(noun_of(grid, coding), f"every {span}")
    parts = ["twice a month" if len(ticks.days) > 1 else pace]
    if not grid.open.all():
        parts.append(_run(month_name[1:], grid.open))
    if isinstance(coding, Dates) and not ticks.whole and ticks.stride < 12:
        parts.append("on " + " and ".join(map(_month_day, ticks.days)))
    return ", ".join(parts)


def _by_length(grid: Grid, coding: Coding) -> str:
    length, days = grid.ticks.length, [f"{name}s" for name in day_name]
    pace = _ADVERBS.get(_UNITS.get(length, ""), f"every {_span(length).removeprefix('1 ')}")  # type: ignore[call-overload]
    if isinstance(coding, PeriodCodes):
        if coding.per_year != 52:
            return f"{coding.per_year} periods a year"
        return f"{pace}, in {'ISO' if coding.long_years == ISO_LONG_YEARS else 'fiscal'} weeks"
    if times_in(length, WEEK):
        return f"{pace}, on {days[weekdays_of(grid.at(np.arange(1)))[0]]}"
    week, weekdays = grid.one_week(), grid.weekdays()
    clocks = np.unique(week % DAY)
    if length < DAY and 0 < len(week) < weekdays.sum() * times_in(DAY, length):
        # The day opens after its longest pause, which for a night shift is not at midnight.
        clocks = np.roll(clocks, -np.diff(clocks, prepend=clocks[-1] - DAY).argmax())
        pace += f" from {_clock(clocks[0])} to {_clock(clocks[-1])}"
        has_breaks = len(week) < weekdays.sum() * ((clocks[-1] - clocks[0]) % DAY / length + 1)
        pace += ", with breaks" * bool(has_breaks)
    if weekdays.all():
        return pace
    return _run(days, weekdays) + f", {pace}" * (length < DAY)


def of_dates(grid: Grid, coding: Coding) -> str:
    ticks = grid.ticks
    if isinstance(ticks, Uneven):
        return f"irregular, typically {_span(ticks.length)} apart"
    return (
        _by_months(grid, ticks, coding) if isinstance(ticks, Monthly) else _by_length(grid, coding)
    )


def of_numbers(grid: Grid, noun: str) -> str:
    if isinstance(grid.ticks, Uneven):
        return f"irregular, typically {grid.ticks.length:.4g} apart"
    return _ADVERBS.get(noun, f"numbered in steps of {grid.ticks.length:.4g}")
