"""Lines of text, and the rows that a separator cuts them into."""

import importlib.util
import itertools
import re
from collections.abc import Iterable, Iterator
from types import ModuleType

from stackcp.errors import InputError

Row = tuple[int, list[str]]  # the line's number in the file, and its cells

LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+")
NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d+)*\.?|\.\d+)(?:[eE][-+]?\d+)?")
SAMPLE_CHARACTERS, SAMPLE_ROWS = 2**20, 300
_LONGEST_CELL = 2**24


def _own_csv_parser() -> ModuleType:
    """A second instance of the parser behind `csv`, whose limit on cells the process shares."""
    spec = importlib.util.find_spec("_csv")
    assert spec
    assert spec.loader
    parser = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(parser)
    parser.field_size_limit(_LONGEST_CELL)
    return parser


csv_parser = _own_csv_parser()


def lines_of(content: str) -> Iterator[str]:
    return map(re.Match.group, LINE.finditer(content))


def first_lines(content: str, most: int = SAMPLE_ROWS) -> list[str]:
    """Without empty lines and line ends."""
    filled = filter(str.strip, lines_of(content[:SAMPLE_CHARACTERS]))
    return [line.rstrip("\r\n") for line in itertools.islice(filled, most)]


def cells_of(line: str, separator: str) -> list[str]:
    """One line on its own, whatever the state of its quotation marks."""
    line = line.replace("\t", " ").strip() if separator == " " else line
    return next(csv_parser.reader([line], delimiter=separator, skipinitialspace=True))


def rows_of(lines: Iterable[str], separator: str, first: int = 1) -> Iterator[Row]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    elif separator != "\t":
        padding = re.compile(rf'(?<=[^"{re.escape(separator)}]") +(?={re.escape(separator)}|\s*$)')
        lines = (padding.sub("", line) if '" ' in line else line for line in lines)
    reader = csv_parser.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = first
    try:
        for row in reader:
            if row:
                yield line, row
            line = reader.line_num + first
    except csv_parser.Error as error:
        raise InputError(
            f"Line {line:,} has a quotation mark that is not closed at the end of its cell; "
            "remove it, or double it inside a quoted cell."
        ) from error
