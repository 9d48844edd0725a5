"""Tables and code, cut into pieces that each fit a slide."""

import math
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Pt

from stackcp.reporting.pptx import fitting
from stackcp.reporting.pptx.fitting import LEADING, Box
from stackcp.reporting.pptx.shapes import BOLD, PAD, panel, write
from stackcp.reporting.story.slides import Code, Listing

_Item = TypeVar("_Item")
_SIZE, _CODE_SIZE = 13, 12
_SIDE, _ABOVE = 7, 3.5  # a cell's margins
_LONGEST_CELL = 8  # lines; the rest goes into further rows


def _pieces(
    items: Sequence[_Item], tall: Callable[[_Item], float], room: float
) -> list[list[_Item]]:
    pieces: list[list[_Item]] = [[]]
    used = 0.0
    for item in items:
        if pieces[-1] and used + tall(item) > room:
            pieces.append([])
            used = 0.0
        pieces[-1].append(item)
        used += tall(item)
    return pieces


def column_widths(grid: Listing, room: float) -> list[float]:
    """Narrow columns get what they ask for, and the wide ones share the rest."""
    asked = [
        max(fitting.width(cell, _SIZE) for cell in column) / BOLD + 2 * _SIDE + 1
        for column in zip(grid.header, *grid.rows, strict=True)
    ]
    widths, left = list(asked), room
    for done, place in enumerate(sorted(range(len(asked)), key=asked.__getitem__)):
        widths[place] = min(asked[place], left / (len(asked) - done))
        left -= widths[place]
    return [each * room / sum(widths) for each in widths]


def _wrapped(row: Sequence[str], widths: Sequence[float]) -> list[list[str]]:
    cells = zip(row, widths, strict=True)
    return [fitting.wrap(cell, _SIZE, BOLD * (wide - 2 * _SIDE)) for cell, wide in cells]


def _row_height(row: Sequence[str], widths: Sequence[float]) -> float:
    return max(map(len, _wrapped(row, widths))) * _SIZE * LEADING + 2 * _ABOVE


def split_grid(grid: Listing, box: Box) -> list[Listing]:
    widths, rows = column_widths(grid, box.width), []
    for row in grid.rows:
        cells = _wrapped(row, widths)
        for first in range(0, max(map(len, cells)), _LONGEST_CELL):
            rows.append(tuple("".join(cell[first : first + _LONGEST_CELL]) for cell in cells))
    room = box.height - _row_height(grid.header, widths)
    pieces = _pieces(rows, lambda row: _row_height(row, widths), room)
    return [Listing(grid.header, tuple(piece)) for piece in pieces]


def add_grid(page: Any, grid: Listing, widths: Sequence[float], box: Box) -> Any:
    rows = [grid.header, *grid.rows]
    shape = page.shapes.add_table(len(rows), len(widths), *box.emu())
    for column, wide in zip(shape.table.columns, widths, strict=True):
        column.width = Pt(wide)
    figures = [
        all(not any(map(str.isalpha, row[place])) for row in grid.rows)
        for place in range(len(widths))
    ]
    for row, cells in zip(shape.table.rows, rows, strict=True):
        row.height = Pt(_row_height(cells, widths))
        for cell, words, is_figure in zip(row.cells, cells, figures, strict=True):
            cell.margin_left = cell.margin_right = Pt(_SIDE)
            cell.margin_top = cell.margin_bottom = Pt(_ABOVE)
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            write(cell.text_frame, [words], _SIZE)
            cell.text_frame.paragraphs[0].alignment = PP_ALIGN.RIGHT if is_figure else PP_ALIGN.LEFT
    return shape


def _code_height(line: str, box: Box) -> float:
    """Wrapping at spaces leaves lines part empty, hence the allowance."""
    across = (box.width - 2 * PAD) // (0.601 * _CODE_SIZE)
    length = sum(1 + (unicodedata.east_asian_width(each) in "WF") for each in line)
    return _CODE_SIZE * LEADING * (1 if length <= across else math.ceil(1.3 * length / across))


def split_code(code: Code, box: Box) -> list[Code]:
    most = int(_LONGEST_CELL * box.width / _CODE_SIZE)
    lines = [
        line[first : first + most]
        for line in code.source.rstrip("\n").split("\n")
        for first in range(0, len(line) or 1, most)
    ]
    pieces = _pieces(lines, lambda line: _code_height(line, box), box.height - PAD)
    return [Code("\n".join(piece)) for piece in pieces]


def add_code(page: Any, code: Code, box: Box) -> None:
    lines = code.source.split("\n")
    tall = sum(_code_height(line, box) for line in lines) + PAD
    frame = panel(page, "Code", box._replace(height=tall), "panel")
    write(frame, lines, _CODE_SIZE, gap=0, name="Courier New")
