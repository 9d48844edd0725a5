"""CSV and its relatives."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from stackcp.data import limits
from stackcp.data.grid import Grid, build_grid
from stackcp.data.options import SEPARATORS
from stackcp.errors import InputError

_DECLARED = re.compile(r'"?sep=([^\r\n])"?[;,\t]*(?=[\r\n])', re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+")
_SAMPLE_CHARACTERS, _SAMPLE_ROWS = 2**20, 300
csv.field_size_limit(2**24)


def _fit(sample: str, separator: str) -> float:
    """From 0 to 1: how well the separator cuts the sample into equal rows of clean cells."""
    lines = io.StringIO(
        re.sub(r"(?m)^[ \t]+|[ \t]+\r?$", "", sample) if separator == " " else sample, newline=""
    )
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows = list(itertools.islice(filter(None, reader), _SAMPLE_ROWS))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0
    width = max(widths, key=lambda each: (widths[each], each))
    cells = [cell for row in rows if len(row) == width for cell in row]
    leftovers = sum(bool(re.search(r'[;\t|]|^"|"$', cell)) for cell in cells) / len(cells)
    # Ragged rows are some evidence too: many programs leave out empty cells at the end.
    return (
        (widths[width] + 0.5 * (widths.total() - widths[width])) / len(rows) * (1 - leftovers / 4)
    )


def guess_separator(content: str) -> str:
    sample = content[:_SAMPLE_CHARACTERS]
    first, *rest = sample.strip().splitlines()[:_SAMPLE_ROWS] or [""]
    if "," not in first and rest and all(re.fullmatch(r"-?[\d.]+(,\d+)?", line) for line in rest):
        return ";"  # one column, with decimal commas
    fits = {mark: _fit(sample, mark) for mark in SEPARATORS.values()}
    spaces = fits.pop(" ")
    best = max(fits, key=fits.__getitem__)
    # Words and decimal commas also split evenly, so the first line must agree about spaces.
    if spaces > 0.9 and spaces > fits[best] and len(first.split()) > 1 and best not in first:
        return " "
    return best if fits[best] > 0.2 else ","


def _rows(content: str, separator: str, start: int) -> Iterator[tuple[int, list[str]]]:
    lines = (match[0] for match in _LINE.finditer(content, start))
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    elif separator != "\t":
        padding = re.compile(rf'(?<=[^"{re.escape(separator)}]") +(?={re.escape(separator)}|\s*$)')
        lines = (padding.sub("", line) if '" ' in line else line for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            if row:
                yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"Line {line:,} has a quotation mark that is not closed at the end of its cell; "
            "remove it, or double it inside a quoted cell."
        ) from error


def read_delimited(content: str, separator: str | None, notes: list[str]) -> Grid:
    if content.lstrip()[:15].lower().startswith(("<!doctype", "<html", "<?xml", "<table")):
        raise InputError(
            "The file is a web page or XML; open it in a spreadsheet and save it as CSV."
        )
    declared = _DECLARED.match(content)
    start = declared.end() if declared else 0
    separator = separator or (declared[1] if declared else guess_separator(content))
    if '"' not in content and "\n\n" not in content and "\n\r\n" not in content:
        limits.check_shape(content.count("\n"), 1, limits.SPARE_ROWS)
    grid = build_grid(_rows(content, separator, start), separator)
    names = {mark: f"{name}s" for name, mark in SEPARATORS.items()}
    if grid.cells.shape[1] > 1:
        notes.append(f"Read as text with {names.get(separator, repr(separator))} between columns.")
    return grid
