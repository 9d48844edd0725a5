"""A file's cells as text, before anything is known of its header or its types."""

import datetime
import itertools
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from stackcp.tables import limits

# Starts the text of a cell that the file stored as a number, so no decimal mark is guessed for it.
NUMBER_MARK = "\ue000"
_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True)
class CellGrid:
    cells: pd.DataFrame  # text, "" where empty; the index is the row's number in the file
    field_counts: pd.Series
    separator: str | None = None


def cell_text(value: object) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{NUMBER_MARK}{value!r}"
    if isinstance(value, datetime.date):
        return value.isoformat()
    return json.dumps(value) if isinstance(value, list | dict) else str(value)


def build_grid(rows: Iterable[tuple[int, Sequence[str]]], separator: str | None = None) -> CellGrid:
    """From numbered rows, a block at a time: Python's strings take ten times the memory."""
    remaining, blocks, width = iter(rows), [], 1
    counts: list[int] = []
    while block := list(
        itertools.islice(remaining, min(_CELLS_AT_ONCE // width, 50 + len(counts)))
    ):
        numbers, cells = zip(*block, strict=True)
        counts += map(len, cells)
        width = max(width, *counts[-len(block) :])
        limits.check_shape(len(counts), width, limits.SPARE_ROWS)
        columns = itertools.zip_longest(*cells, fillvalue="")
        blocks.append(pd.DataFrame(dict(enumerate(columns)), pd.Index(numbers), dtype="str"))
    frame = pd.concat(blocks).fillna("") if blocks else pd.DataFrame()
    for position in frame:
        frame[position] = frame[position].astype("str").str.strip().str.strip("\u200b\ufeff")
    return CellGrid(frame, pd.Series(counts, frame.index), separator)
