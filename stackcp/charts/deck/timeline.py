"""A series as a native chart. Each range is an error bar, so gaps and a lone forecast both draw."""

import math
import statistics
from datetime import datetime, timedelta
from itertools import pairwise

from stackcp.charts.deck.fitting import Box
from stackcp.charts.deck.markup import NO_MARKER, X_AXIS, Y_AXIS, Chart, axis, marker, stroke, tags
from stackcp.charts.deck.scales import (
    Scale,
    add_legend,
    axis_title,
    scale,
    scale_across,
    value_axis,
)
from stackcp.story.slides import Timeline

_EPOCH = datetime(1899, 12, 30)
_FIRST_DAY = 61  # Office has no dates before 1900, and is a day out until that March
_YEAR = 365.2425
_UNITS = (("years", _YEAR, "yyyy"), ("months", _YEAR / 12, "mmm yyyy"), ("days", 1, "d mmm yyyy"))
_TICK_ROOM = 96


def _serial(time: datetime | float) -> float:
    if not isinstance(time, datetime):
        return time
    return (time.replace(tzinfo=None) - _EPOCH) / timedelta(days=1)


def _gaps(times: list[float]) -> list[float]:
    return [later - time for time, later in pairwise(sorted(set(times)))] or [1]


def _days(times: list[float], wide: float) -> tuple[str, str, float]:
    """A date axis, its number format, and the room for one moment."""
    gaps = _gaps(times)
    unit, days, code = next(each for each in _UNITS if min(gaps) >= 0.91 * each[1])
    length = (max(times) - min(times)) / days + 1
    least = length / max(wide // _TICK_ROOM, 1)
    steps = {"years": (1, 2, 5, 10), "months": (1, 2, 3, 6, 12, 24), "days": (1, 2, 7, 14, 28)}
    step = next((each for each in steps[unit] if each >= least), math.ceil(least))
    rest = tags(auto=0, lblOffset=100, baseTimeUnit=unit, majorUnit=step, majorTimeUnit=unit)
    room = wide / length * statistics.median(gaps) / days
    return axis("dateAx", X_AXIS, side="b", code=code, rest=rest), code, room


def _numbers(times: list[float], wide: float, are_times: bool) -> tuple[str, str, float]:
    """The same on a value axis, since a date axis knows nothing finer than a day."""
    gap = statistics.median(_gaps(times))
    low, high = min(times) - gap / 2, max(times) + gap / 2
    if are_times:
        least = 1440 * (high - low) / max(wide // _TICK_ROOM - 1, 1)
        minutes = (1, 5, 15, 30, 60, 180, 360, 720)
        step = next((each / 1440 for each in minutes if each >= least), math.ceil(least / 1440))
        ticks = Scale(math.floor(low / step) * step, math.ceil(high / step) * step, step)
        code = "d mmm hh:mm" if step < 1 else "d mmm yyyy"
    else:
        ticks = scale_across(low, high, wide)
        code = ticks.code.removeprefix("#,##")  # they may be years
    return value_axis(X_AXIS, ticks, "", False, code), code, wide * gap / (ticks.high - ticks.low)


def timeline_chart(line: Timeline, box: Box) -> Chart:
    moments = line.moments
    times = [_serial(moment.time) for moment in moments]
    are_dates = isinstance(moments[0].time, datetime)
    if are_dates and min(times) < _FIRST_DAY:
        times, are_dates = [1900 + (time - 2) / _YEAR for time in times], False
    by_day = are_dates and min(_gaps(times)) >= 0.95
    chart = Chart(box, "line" if by_day else "scatter")
    top = add_legend(chart, [name for name in line.legend if name]) + 10
    drawn = [value for moment in moments for value in moment[1:5] if value is not None]
    ticks = scale(min(drawn, default=0), max(drawn, default=0), max(int(box.height // 48), 2))
    left = ticks.tick_width + 44
    chart.plot = Box(left, top, box.width - left - 36, box.height - top - 32)
    wide = chart.plot.width
    chart.axes, code, room = _days(times, wide) if by_day else _numbers(times, wide, are_dates)
    heading = axis_title(line.axis, box.height, upright=True)
    chart.axes += value_axis(Y_AXIS, ticks, heading, True, "", "between" if by_day else "midCat")

    across = chart.numbers("Time", times, code)
    truth, band, best, missed = line.legend
    # A range with an open end runs to the edge of the plot.
    ranges = [
        (ticks.low if m.low is None else m.low, ticks.high if m.high is None else m.high)
        if (m.low, m.high) != (None, None)
        else None
        for m in moments
    ]
    if any(ranges):
        widths = chart.numbers("Width", [each and each[1] - each[0] for each in ranges])
        bars = (
            f"<c:errBars>{tags(errDir='y', errBarType='plus', errValType='cust', noEndCap=1)}"
            f"<c:plus>{widths}</c:plus><c:spPr>{stroke('band', min(max(0.88 * room, 0.5), 30))}"
            "</c:spPr></c:errBars>"
        )
        lows = [each and each[0] for each in ranges]
        chart.add("Low end", across, lows, extras=bars, listed=False)
        # Error bars have no key in a legend, so an empty series lends them one.
        chart.add(band, across, [None] * len(times), stroke("band", 9))
    for name, values, paint in (
        (truth, [moment.truth for moment in moments], "ink"),
        (best, [moment.best for moment in moments], "main"),
    ):
        if name and (count := sum(value is not None for value in values)):
            marks = marker("circle", 6, paint) if room >= 9 or count == 1 else NO_MARKER
            chart.add(name, across, values, stroke(paint, 2 if room >= 4 else 1.25), marks)
    if missed:
        misses = [moment.truth if moment.missed else None for moment in moments]
        chart.add(missed, across, misses, marks=marker("x", 11, "miss"))
    return chart
