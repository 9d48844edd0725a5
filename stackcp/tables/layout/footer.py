"""Totals and notes below a table."""

import re

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.tables.layout.edges import Edges
from stackcp.tables.layout.subtotals import SUM_WORDS
from stackcp.tables.types.numbers import WrittenNumbers

_MOST_WORKINGS = 5  # rows
_SHORT = 20  # rows
_SUM = re.compile(rf"{SUM_WORDS}\b", re.I)
_STATISTIC = re.compile(r"(mean|average|median|count|min|max|mittelwert|moyenne):?", re.I)


def _is_footer(edges: Edges, row: int, width: int) -> bool:
    filled, valued = edges.filled[row], edges.valued
    first = int(filled.argmax())
    if not edges.word[row, first] or edges.recurs(row)[first]:
        return False
    label, numbers = edges.text[row, first], edges.numbers[:, valued]
    if _STATISTIC.fullmatch(label):
        return width > 1
    if _SUM.match(label):
        # A firm may be called Total, but a total is not smaller than its parts.
        largest = np.nan_to_num(np.abs(numbers[:row])).max(axis=0, initial=0)
        mixed = (numbers[:row] < 0).any(axis=0) & edges.filled[row][valued]
        if (np.abs(numbers[row]) >= largest).any() or mixed.any() or valued[first]:
            return True
    cut_off = edges.cells.index[row] - edges.cells.index[row - 1] > 1
    wordy = valued[first] or edges.word[row][valued].any() or re.search(r"[:*#©(]|( \S+){3}", label)
    if filled.sum() == 1 and row + 1 < len(edges) and edges.adjoins(row):
        # It starts a note that runs on in the next row, further right.
        wordy = wordy or (not edges.filled[row + 1, first] and not edges.value[row + 1].any())
    if edges.value[row][valued].any():
        return bool(cut_off and ":" in label and filled.sum() < width)
    return bool((wordy or cut_off) and (filled.sum() < width or valued.sum() > 1))


def _is_row_of_sums(body: pd.DataFrame, edges: Edges, row: int, width: int) -> bool:
    """Whether the last row adds up all the others, under no label or one such as "All regions"."""
    last, sums, filled = (
        edges.numbers[row],
        np.nansum(edges.numbers[:row], axis=0),
        edges.filled[row],
    )
    summed = np.isfinite(last)
    if len(body) > len(edges) and (filled.sum() < width or (abs(last) > abs(sums))[summed].all()):
        above = body[: row - len(edges)]
        sums[summed] = [WrittenNumbers(above[c]).values(".").sum() for c in body.columns[summed]]
    added = np.isclose(last, sums, rtol=1e-6, atol=0) & (sums != 0)
    rest = filled & ~added
    if not rest.any():
        return not added.all()
    is_label = rest.sum() == 1 and (edges.word[row] & ~edges.recurs(row))[rest].all()
    # In a short table, one number can equal its column's sum by chance.
    return bool(is_label and added.sum() > (row < _SHORT))


def _end_before_workings(edges: Edges, end: int) -> int:
    """A few sparse rows of figures, set off by an empty line, under a table that has no gaps."""
    start = next((row for row in range(end - 1, 0, -1) if not edges.adjoins(row - 1)), 0)
    if start < _SHORT or end - start > _MOST_WORKINGS:
        return end
    usual, below = edges.filled[:start].all(axis=0), edges.filled[start:end]
    has_key = below[:, usual.argmax()].any()
    return start if not has_key and (2 * below.sum(axis=1) < usual.sum()).all() else end


def without_footer(body: pd.DataFrame, width: int, notes: list[str]) -> pd.DataFrame:
    edges = Edges(body)
    end = len(edges)
    while end > 1 and _is_footer(edges, end - 1, width):
        end -= 1
    end = _end_before_workings(edges, end)
    if end > 3 and _is_row_of_sums(body, edges, end - 1, width):
        end -= 1
    if end < len(edges):
        below = [edges.quote(row) for row in range(end, len(edges))]
        notes.append(f"Left out below the table, as a total or a note: {text.listing(below, 4)}.")
    return body[: len(body) - len(edges) + end]
