"""Rows between the header and the data: units, question texts, types, notes on a series.

Each rule says how many of the first rows are of its kind. To lose a row of data is worse than to
keep a row of metadata, so each asks for something that data would not show.
"""

import re

import numpy as np

from stackcp.arrays import Mask
from stackcp.tables.grid import NUMBER_MARK
from stackcp.tables.layout.edges import NO_READING, Edges, are_years, matches

_MOST_ROWS = 20
_IMPORT_ID = re.compile(r"""\{["']ImportId["']""")
_PLACEHOLDERS = ("Response", "Open-Ended Response")
_TYPE = re.compile(r"[cdst]|continuous|discrete|string|time|text|numeric|nominal")
_ROLE = re.compile(r"[cimw]|class|meta|ignore|weight")
_READING = re.compile(r"[<>≤≥~≈]=? ?-?[\d.,]+|-?[\d.,]+ ?[*+a-z]?\*?")  # <5, 90+, 61 b
_SCALE = re.compile(rf"{NUMBER_MARK}?(100|1([,. ]?000)+|'?000)")
_BRACKETED = re.compile(r"\(.+\)|\[.+\]")


def _has_values(edges: Edges, row: int) -> bool:
    unread = edges.valued & np.isnan(edges.numbers[row])
    return bool(edges.value[row].any() or matches(_READING, edges.text[row][unread]).any())


def _lacks_key(edges: Edges, row: int) -> bool:
    """Whether the row is blank in the first column, which the rows below fill."""
    below = edges.filled[row + 1 :]
    key = below.any(axis=0).argmax()
    return bool(len(below) and not edges.filled[row, key] and below[:, key].mean() > 0.9)


def placeholders(edges: Edges, row: int) -> Mask:
    """Where SurveyMonkey wrote "Response" under a question that has no parts."""
    found = np.isin(edges.text[row], _PLACEHOLDERS) & ~edges.recurs(row)
    signs = int(found.sum()) + _lacks_key(edges, row) - _has_values(edges, row)
    return found & (signs >= 2)


def names_parts(edges: Edges, row: int) -> bool:
    """Whether the row names the columns under merged cells of the row above."""
    if placeholders(edges, row).any():
        return True
    above, used = edges.filled[row - 1], edges.filled[row + 1 :].any(axis=0)
    gaps = used & ~above & (above.cumsum() > 0)
    if above.sum() < 2 or not gaps.any() or not edges.filled[row][gaps].all():
        return False
    years = are_years(edges.numbers[row])
    below = are_years(edges.numbers[row + 1 :]).any(axis=0)
    like_data = (edges.value[row] & (~years | below)) | (edges.word[row] & edges.recurs(row))
    return _lacks_key(edges, row) and edges.adjoins(row - 1) and not like_data.any()


def _qualtrics(edges: Edges, row: int) -> int:
    """The questions' texts, and then a row of {"ImportId": ...}."""
    for last in range(row, min(row + 2, len(edges))):
        if all(map(_IMPORT_ID.match, edges.text[last][edges.filled[last]])):
            return last + 1 - row
    return 0


def _types_and_roles(edges: Edges, row: int) -> int:
    """Orange's rows. A type may be a list of the column's values, and roles may be absent."""
    cells, filled = edges.text[row], edges.filled[row]
    typed = matches(_TYPE, cells)
    listed = [
        " " in cell and set(column) - {"", "?", cell} <= set(cell.split())
        for cell, column in zip(cells, edges.text[row + 2 :].T, strict=True)
    ]
    if len(edges) < row + 4 or filled.sum() < 2 or not (typed | listed)[filled].all():
        return 0
    below = edges.text[row + 2 :]
    if (below == cells)[:, filled].any():
        return 0
    roles, marked = edges.text[row + 1], edges.filled[row + 1]
    if matches(_ROLE, roles)[marked].all() and not (below == roles)[:, marked].any():
        return 2
    return int(typed[edges.valued].any() or any(len(cell) > 1 for cell in cells[typed]))


def _series_notes(edges: Edges, row: int) -> int:
    """Rows labelled "Unit" or "Last updated" in a column of dates or years."""
    key = int(edges.filled[row:].any(axis=0).argmax())
    labels = int(edges.word[row : row + _MOST_ROWS, key].argmin())
    start = row + labels
    is_time = (edges.date[start:, key] | are_years(edges.numbers[start:, key]))[:_MOST_ROWS]
    if labels < 2 or len(is_time) < 3 or is_time.mean() < 0.8:
        return 0
    # "Before 1990" is a label of data. Notes put words or dates where the numbers go.
    numeric = edges.valued & ~edges.date[start:].any(axis=0)
    numeric[key] = False
    if not (edges.word | edges.date)[row:start, numeric].any() and not edges.date[start, key]:
        return 0
    ends = [last for last in range(row, start) if not edges.value[last][numeric].any()]
    return ends[-1] + 1 - row if ends else 0


def _units(edges: Edges, row: int) -> int:
    """Words above columns of numbers, in a row with nothing of the data in it."""
    words, valued = edges.word[row], edges.valued
    same = edges.text[row + 1 :] == edges.text[row]
    # A copy of the row under a later section's header, which is gone by now, is not data.
    copies = same.all(axis=1) & (np.diff(edges.cells.index[row:]) > 1)
    if len(edges) < row + 4 or same[~copies][:, words].any():
        return 0
    units = edges.text[row][words & valued]
    if _has_values(edges, row):  # but 1000 can be a unit, in a row that names no case
        scales = matches(_SCALE, edges.text[row][edges.value[row]])
        has_no_case = _lacks_key(edges, row) or (words & valued)[0]
        if not (len(scales) and scales.all() and has_no_case and (words & valued)[1:].any()):
            return 0
    if len(units) and matches(_BRACKETED, units).all():
        return 1
    if matches(NO_READING, units).any():
        return 0
    # "Ann, away, away" is data too.
    has_label = words[~valued].any()
    return int(valued.sum() > 1 and len(set(units)) > has_label)


def metadata_rows(edges: Edges) -> int:
    """How many rows are not yet data, under the header that `edges` starts with."""
    row = 1
    while row < min(_MOST_ROWS, len(edges)):
        found = (
            _qualtrics(edges, row)
            or _types_and_roles(edges, row)
            or _series_notes(edges, row)
            or _units(edges, row)
            or (row == 1 and len(edges) > 3 and names_parts(edges, row))
        )
        if not found:
            break
        row += found
    return row - 1
