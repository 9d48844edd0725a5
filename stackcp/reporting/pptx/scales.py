"""Axes with round ticks, and room for a legend."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from stackcp.reporting.pptx import fitting
from stackcp.reporting.pptx.fitting import Box
from stackcp.reporting.pptx.markup import X_AXIS, Y_AXIS, Chart, axis, tags, title

AXIS_ROOM = 56  # for the ticks and the title under a plot
TICK_SIZE = 14


class Scale(NamedTuple):
    """PowerPoint counts ticks from the low end, so both ends are multiples of the step."""

    low: float
    high: float
    step: float

    @property
    def places(self) -> int:
        return max(0, -math.floor(math.log10(self.step) + 1e-9))

    @property
    def code(self) -> str:
        return "#,##0" + ("." + "0" * self.places) * bool(self.places)

    @property
    def tick_width(self) -> float:
        return max(fitting.width(f"{end:,.{self.places}f}", TICK_SIZE) for end in self[:2])


def scale(low: float, high: float, most: int) -> Scale:
    """With about `most` steps at most."""
    if not high > low:
        low, high = low - (abs(low) / 10 or 1), high + (abs(high) / 10 or 1)
    least = (high - low) / most
    power = 10.0 ** math.floor(math.log10(least))
    step = next(each * power for each in (1, 2, 5, 10) if each * power >= least)
    return Scale(math.floor(low / step) * step, math.ceil(high / step) * step, step)


def scale_across(low: float, high: float, room: float) -> Scale:
    """With as many ticks as fit side by side."""
    for most in range(10, 1, -1):
        found = scale(low, high, most)
        if (found.high - found.low) / found.step * (found.tick_width + 12) <= room:
            break
    return found


def axis_title(words: str, room: float, upright: bool = False) -> str:
    size = fitting.fitted([words], 14, 0.75 * room, 32 if upright else 18)
    return title(words, size, upright=upright)


def hidden_axis(number: int, low: float, high: float) -> str:
    side = "b" if number == X_AXIS else "l"
    rest = tags(crossBetween="midCat")
    return axis("valAx", number, (low, high), side=side, hidden=True, rest=rest)


def value_axis(number: int, ticks: Scale, heading: str, grid: bool) -> str:
    return axis(
        "valAx",
        number,
        (ticks.low, ticks.high),
        side="l" if number == Y_AXIS else "b",
        heading=heading,
        grid=grid,
        code=ticks.code,
        rest=tags(crossBetween="midCat", majorUnit=ticks.step),
    )


def add_legend(chart: Chart, names: Sequence[str], top: float = 0) -> float:
    """Returns its height. PowerPoint gives each entry the width of the longest."""
    room = chart.box.width
    for size in range(16, 8, -1):
        entry = max(fitting.width(name, size) for name in names) + 44
        across = min(max(int(room // entry), 1), len(names))
        rows = math.ceil(len(names) / across)
        if entry <= room and rows <= (3 if size > 12 else 5):
            break
    wide, tall = min(across * entry, room), rows * (size * 1.5) + 6
    chart.legend, chart.legend_size = Box((room - wide) / 2, top, wide, tall), size
    return tall
