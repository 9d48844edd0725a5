"""The ticks that a history might lie on. The latest times say where in its period a tick is."""

import numpy as np

from stackcp.arrays import Floats
from stackcp.forecasting.calendar.ticks import (
    DAY,
    HOUR,
    MONDAY,
    MONTH,
    WEEK,
    WEEKDAYS,
    Even,
    MonthDay,
    Monthly,
    Ticks,
    days_of,
    months_of,
    weekdays_of,
)

_RECENT = 72
_ROUND_LENGTHS = (
    *(unit * count for unit in (1, 60) for count in (1, 5, 10, 15, 30)),
    *(HOUR * count for count in (1, 2, 3, 4, 6, 8, 12)),
    *(DAY * count for count in (1, 7, 14, 28)),
)


def commonest(values: np.ndarray) -> float:
    distinct, counts = np.unique(values, return_counts=True)
    return float(distinct[counts.argmax()])


def _phase(amounts: Floats, length: float, are_dates: bool) -> float:
    """The most central of the recent times, modulo the length; a round time if they jitter."""
    recent = amounts[-_RECENT:][::-1]
    apart = np.abs((recent[:, None] - recent + length / 2) % length - length / 2)
    centre = apart.sum(axis=1).argmin()
    if not are_dates or np.mean(apart[centre] == 0) >= 0.5:
        return float(recent[centre])
    grain = max((each for each in (1, 60, 300, 900) if 12 * each <= length), default=1e-3)
    return float(np.round(recent[centre] / grain) * grain)


def even(amounts: Floats, length: float, are_dates: bool = True) -> list[Ticks]:
    """A time belongs to its nearest tick; or else to its hour, its day or its week."""
    phase = _phase(amounts, length, are_dates)
    found: list[Ticks] = [Even(length, phase, phase - length / 2)]
    if are_dates and length in (HOUR, DAY, WEEK):
        found.append(Even(length, phase, phase - (phase - MONDAY) % length))
    return found


def _month_day(amounts: Floats) -> tuple[MonthDay, Floats]:
    """The rule that gives most of these dates, and the dates that it does not give."""
    weekday = "".join("01"[day == commonest(weekdays_of(amounts))] for day in range(7))
    days = (31, *range(1, 31))
    rules = [MonthDay(day) for day in days]
    rules += [MonthDay(day, roll, WEEKDAYS) for day in days for roll in ("backward", "forward")]
    rules += [MonthDay(day, "forward", weekday) for day in (1, 8, 15, 22)]
    rules += [MonthDay(31, "backward", weekday)]
    dates, months = days_of(amounts), months_of(amounts)
    near = months + np.array([[0], [-1], [1]])  # a day may roll into another month
    hits = np.array([(rule.of(near) == dates).any(axis=0) for rule in rules])
    counts = hits.sum(axis=1)
    # A rule that rolls can match a few scattered dates by luck.
    best = int((counts if counts.max() >= 0.4 * len(dates) else counts[: len(days)]).argmax())
    return rules[best], amounts[~hits[best]]


def monthly(amounts: Floats, strides: list[int]) -> list[Ticks]:
    recent, found = amounts[-_RECENT:], list[Ticks]()
    (day, others), clock = _month_day(recent), _phase(amounts, DAY, True) % DAY
    months = Monthly(1, 0, (day,), clock).index(recent)
    for stride in strides:
        phase = int(commonest(months % stride))
        found += [Monthly(stride, phase, (day,), clock, whole) for whole in (False, True)]
    if 1 in strides and len(others):
        days = sorted([day, _month_day(others)[0]])
        if 10 <= days[1].day - days[0].day <= 20:
            found.append(Monthly(1, 0, tuple(days), clock))
    return found


def _own_lengths(gaps: Floats) -> set[float]:
    """The usual and the least gap; and their averages, for rounded numbers or a slow timer."""
    rough = {commonest(gaps), float(np.median(gaps[gaps < 1.5 * gaps.min()]))}
    rough.add(float(np.quantile(gaps, 0.5, method="lower")))
    return rough | {float(gaps.sum() / np.round(gaps / each).sum()) for each in rough}


def for_numbers(amounts: Floats, gaps: Floats) -> list[Ticks]:
    lengths = _own_lengths(gaps)
    if not (amounts % 1).any():
        lengths = {float(max(round(each), 1)) for each in lengths}
    elif are_years(amounts):  # with decimals, which a file rounds
        parts = [n for n in (4, 12) if abs(np.median(gaps) * n - 1) < 0.25]
        lengths = {1 / n for n in parts} or lengths
    return [each for length in sorted(lengths)[::-1] for each in even(amounts, length, False)]


def are_years(numbers: Floats) -> bool:
    return bool(numbers[0] >= 1500 and numbers[-1] <= 2200)


def for_dates(amounts: Floats, gaps: Floats) -> list[Ticks]:
    """The coarsest first, since the first wins a tie; but averages of gaps last."""
    typical, found = float(np.median(gaps)), list[Ticks]()
    least, most = typical / 5, 2 * gaps.max()
    strides = {1, 2, 3, 4, 6, 12, 12 * round(typical / MONTH / 12)}
    if fitting := [n for n in sorted(strides)[::-1] if least <= n * MONTH <= 2 * most]:
        found += monthly(amounts, fitting)
    grain = DAY if typical > 2 * DAY or not (gaps % DAY).any() else 1 if typical > 2 else 1e-3
    own = {max(round(each / grain), 1) * grain for each in _own_lengths(gaps)}
    usual = {typical} if np.mean(gaps == typical) > 0.9 else set()
    lengths = sorted({each for each in _ROUND_LENGTHS if least <= each <= most} | usual)[::-1]
    for length in [*lengths, *sorted(own - {*lengths})]:
        found += even(amounts, length)
    return found
