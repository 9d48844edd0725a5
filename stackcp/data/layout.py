"""Find the table in a grid: its header, its rows, and what merely stands round it."""

import re

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.arrays import Mask
from stackcp.data.dates import looks_like_date
from stackcp.data.grid import STORED, Grid
from stackcp.data.missing import missing_among_numbers
from stackcp.data.numbers import WrittenNumbers
from stackcp.data.subtotals import SUM_WORDS, without_subtotals
from stackcp.errors import InputError

_EDGE = 100  # rows at each end in which titles and notes are sought
_SHORT = 20  # rows
_SUM = re.compile(rf"{SUM_WORDS}\b", re.I)
_STATISTIC = re.compile(r"(mean|average|median|count|min|max|mittelwert|moyenne):?", re.I)


class _Edges:
    """The first and last rows, with each cell judged a value, a word or nothing."""

    def __init__(self, cells: pd.DataFrame) -> None:
        self.cells = (
            cells if len(cells) <= 2 * _EDGE else pd.concat([cells[:_EDGE], cells[-_EDGE:]])
        )
        self.text = self.cells.to_numpy(dtype=object)
        flat = pd.Series(self.text.ravel(), dtype="str")
        numbers, shape = WrittenNumbers(flat), self.text.shape
        self.numbers = numbers.values(".").to_numpy().reshape(shape)
        self.filled: Mask = self.text != ""
        self.value: Mask = (numbers.valid | looks_like_date(flat)).to_numpy().reshape(shape)
        self.word: Mask = ~self.value & ~missing_among_numbers(flat).to_numpy().reshape(shape)
        values, words = self.value.sum(axis=0), self.word.sum(axis=0)
        self.valued: Mask = (values > 0) & (values >= words - 1)

    def __len__(self) -> int:
        return len(self.text)

    def recurs(self, row: int) -> Mask:
        return ((self.text == self.text[row]).sum(axis=0) > 1) & self.filled[row]

    def quote(self, row: int) -> str:
        shown = " ".join(self.text[row][self.filled[row]]).replace(STORED, "")
        return f"row {self.cells.index[row]:,} ({shown[:40] + '…' * (len(shown) > 40)!r})"


def _counts_up(edges: _Edges, row: int) -> bool:
    """Names such as 2019, 2020, 2021 or 0, 1, 2."""
    numbers = edges.numbers[row][edges.value[row]]
    is_run = len(numbers) > 1 and (np.diff(numbers) == 1).all()
    return bool(
        is_run and ((numbers[0] == 0 and edges.value[row].all()) or 1900 <= numbers[0] <= 2100)
    )


def _header_position(edges: _Edges) -> tuple[int, bool]:
    """The table's first row, and whether that is a header."""
    fill = edges.filled.sum(axis=1)
    top = range(min(_EDGE, len(edges)))
    enough = min(max(2, 0.6 * np.median(fill)), fill.max())
    full = [row for row in top if fill[row] >= enough] or [0]
    labels = [
        row for row in full[:-1] if re.search(r"^(# |//)|:$", edges.text[row][edges.filled[row]][0])
    ]
    full = [
        row for row in full if row not in labels or fill[row] > max(2, np.median(fill) - 1)
    ] or full

    def is_data(row: int) -> bool:
        if not edges.valued.any():
            return row > full[0] or bool(edges.recurs(row).mean() > 0.5 and len(edges) > 2)
        words, values = (judged[row][edges.valued].sum() for judged in (edges.word, edges.value))
        return bool(values and not words and not (row == full[0] and _counts_up(edges, row)))

    def is_header(row: int) -> bool:
        return bool(
            edges.word[row][edges.valued].any() or not edges.valued.any() or _counts_up(edges, row)
        )

    # A line such as "Year, 2024" above the header looks like data, but is short.
    data = next((row for row in full if is_data(row) and fill[row] >= np.median(fill)), len(edges))
    above = [row for row in full if row < data and not is_data(row) and is_header(row)]
    if not above:
        return full[0], False

    def merit(row: int) -> tuple[int, bool]:
        # The names of a title's row are usually cut off from the table by an empty line.
        adjoins = row + 1 == len(edges) or edges.cells.index[row + 1] - edges.cells.index[row] == 1
        blank_corner = not edges.filled[row][edges.filled.mean(axis=0).round().argmax()]
        return int(
            edges.word[row].sum() + edges.value[row][~edges.valued].sum()
        ) + blank_corner, adjoins

    best = max(above, key=merit)
    # Names that are numbers lose to no row of data that happens to hold a stray word.
    return (
        above[0] if edges.value[best][edges.valued].any() and fill[above[0]] >= fill[best] else best
    ), True


def _is_footer(edges: _Edges, row: int, width: int) -> bool:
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
    if edges.value[row][valued].any():
        return bool(cut_off and ":" in label and filled.sum() < width)
    return bool((wordy or cut_off) and (filled.sum() < width or valued.sum() > 1))


def _is_row_of_sums(body: pd.DataFrame, edges: _Edges, row: int, width: int) -> bool:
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


def _without_footer(body: pd.DataFrame, width: int, notes: list[str]) -> pd.DataFrame:
    edges = _Edges(body)
    end = len(edges)
    while end > 1 and _is_footer(edges, end - 1, width):
        end -= 1
    if end > 3 and _is_row_of_sums(body, edges, end - 1, width):
        end -= 1
    if end < len(edges):
        below = [edges.quote(row) for row in range(end, len(edges))]
        notes.append(f"Left out below the table, as a total or a note: {text.listing(below, 4)}.")
    return body[: len(body) - len(edges) + end]


def _without_inner_headers(body: pd.DataFrame, header: pd.Series, notes: list[str]) -> pd.DataFrame:
    named = header[header != ""]
    repeats = np.logical_and.reduce([body[column] == name for column, name in named.items()])
    rules = body[named.index[0]].str.fullmatch(r":?[-=]{3,}[-=+:]*").to_numpy()
    if len(named) > 1 and (repeats | rules).any():
        rows = [f"{row:,}" for row in body.index[repeats | rules]]
        notes.append(f"Left out rows that repeat the header or draw a line: {text.listing(rows)}.")
        body = body[~(repeats | rules)]
    if len(body) > 3:
        edges = _Edges(body)
        known = (edges.recurs(0) & edges.word[0]).any()
        if (
            edges.valued.sum() > 1
            and edges.word[0][edges.valued].any()
            and not (known or edges.value[0].any())
        ):
            notes.append(f"Left out {edges.quote(0)}, as a second line of the header.")
            body = body[1:]
    return body


def _check_field_counts(
    grid: Grid, header: pd.Series, body: pd.DataFrame, notes: list[str]
) -> pd.Series:
    """Refuse rows that have slipped sideways. Returns the header, shifted if it lacks a corner."""
    counts, expected = grid.field_counts[body.index], grid.field_counts[header.name]
    overflow = (body.iloc[:, expected:] != "").any(axis=1)
    if overflow.any() and (counts == expected + 1).all() and body[0].is_unique:
        notes.append("The header has one name too few, so the first column holds row names.")
        return header.shift(1, fill_value="")
    if overflow.any():
        line = overflow.idxmax()
        raise InputError(
            f"Line {line:,} has {counts[line]} cells and line {header.name} has {expected}; put "
            f"quotation marks round a cell that holds {grid.separator!r}, or set the separator."
        )
    short = counts < np.flatnonzero(header != "").max(initial=0) + 1
    if short.any():
        if grid.separator == " ":
            raise InputError(
                f"Line {short.idxmax():,} has too few cells, and spaces do not show which is "
                "missing; write NA in the gap, or save the table as CSV."
            )
        lines = text.listing([f"{line:,}" for line in counts.index[short]])
        notes.append(f"Some lines end early, and their last cells count as missing: {lines}.")
    return header


def find_table(grid: Grid, header_row: int | None, notes: list[str]) -> pd.DataFrame:
    """The table's cells under their names as written, with "" for no name."""
    cells = grid.cells[(grid.cells != "").any(axis=1)]
    if cells.empty:
        raise InputError("The file is empty; choose one with a table in it.")
    if header_row is None:
        first, has_header = _header_position(_Edges(cells))
    elif header_row and header_row not in cells.index:
        raise InputError(f"Row {header_row:,} is empty or past the end; choose another header row.")
    else:
        first, has_header = (cells.index.get_loc(header_row), True) if header_row else (0, False)
    if first:
        titles = _Edges(cells[:first])
        above = [titles.quote(row) for row in range(len(titles))]
        notes.append(f"Left out above the table: {text.listing(above, 4)}.")

    header, body = cells.iloc[first], cells[first + has_header :]
    if has_header and len(body):
        body = _without_inner_headers(body, header, notes)
    if body.empty:
        raise InputError("The table has a header but no rows; choose a file with data.")
    body = _without_footer(body, int((header != "").sum()), notes)
    body = without_subtotals(body, notes)
    if grid.separator:
        header = _check_field_counts(grid, header, body, notes)
    if not has_header:
        notes.append("The table has no header, so the columns are numbered.")
        header = pd.Series("", header.index)

    used = (header != "") | (body != "").any()
    inside = grid.cells.loc[body.index[0] : body.index[-1]]
    if empty_rows := int((inside == "").all(axis=1).sum()):
        notes.append(f"Left out {text.count(empty_rows, 'empty row')}.")
    if not used.all():
        notes.append(f"Left out {text.count(int((~used).sum()), 'empty column')}.")
    return body.loc[:, used].set_axis([name.removeprefix(STORED) for name in header[used]], axis=1)
