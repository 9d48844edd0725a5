"""The ARFF files of Weka and OpenML. SciPy's reader takes neither strings nor sparse rows."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from stackcp.errors import InputError
from stackcp.tables.formats.stored import StoredTable, categories
from stackcp.tables.grid import NUMBER_MARK, build_grid

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\S.*)", re.I)
_TOKEN = re.compile(rf"{_QUOTED}|%.*|[{{}},]|[^\s,{{}}%]+")
_SPECIAL = re.compile(r"""['"{%\s]""")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
_DATE_FIELDS = {
    **{"yyyy": "%Y", "yy": "%y", "MM": "%m", "M": "%m", "dd": "%d", "d": "%d"},
    **{"HH": "%H", "H": "%H", "mm": "%M", "ss": "%S", "Z": "%z"},
}

Lines = Iterator[tuple[int, str]]


@dataclass(frozen=True)
class _Attribute:
    name: str
    kind: str
    omitted: str  # what a sparse row means by leaving it out
    date_form: str = ""

    def cell(self, value: str) -> str:
        if self.kind == "number" and _NUMBER.fullmatch(value):
            return NUMBER_MARK + value
        if self.date_form:
            with suppress(ValueError, re.error):  # then it is judged like any other text
                return datetime.strptime(_unquoted(value), self.date_form).isoformat()
        return "" if value == "?" else _unquoted(value)


def _unquoted(value: str) -> str:
    if len(value) < 2 or value[0] not in "'\"" or value[0] != value[-1]:
        return value
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), value[1:-1])


def _date_form(pattern: str) -> str:
    """From Java's pattern to Python's, if the order of day, month and year needs settling."""
    if "d" not in pattern:
        return ""
    form = re.sub(r"([A-Za-z])\1*", lambda found: _DATE_FIELDS.get(found[0], found[0]), pattern)
    return form.replace("'", "")


def _tokens(line: str) -> list[str]:
    return [token for token in _TOKEN.findall(line) if not token.startswith("%")]


def _fields(tokens: list[str]) -> list[list[str]]:
    fields: list[list[str]] = [[]]
    for token in tokens:
        if token == ",":
            fields.append([])
        else:
            fields[-1].append(token)
    return fields


def _attributes(lines: Lines) -> list[_Attribute]:
    """Takes the lines up to @data."""
    attributes: list[_Attribute] = []
    for _, line in lines:
        if line.lower().startswith("@data"):
            return attributes
        if found := _ATTRIBUTE.match(line):
            name, declared = _unquoted(found[1]), found[2]
            if declared.lower().startswith("relational"):
                raise InputError(f"{name!r} holds a table in each cell; flatten it in Weka.")
            if declared.startswith("{"):
                first = " ".join(_fields(_tokens(declared.strip("{}")))[0])
                attributes.append(_Attribute(name, "category", first))
            elif declared.lower().startswith(("numeric", "real", "integer")):
                attributes.append(_Attribute(name, "number", "0"))
            else:
                pattern = declared[4:].strip() if declared.lower().startswith("date") else ""
                attributes.append(_Attribute(name, "text", "?", _date_form(_unquoted(pattern))))
    raise InputError("The ARFF file has no @data line; save or download it again.")


def _sparse(tokens: list[str], attributes: list[_Attribute]) -> list[str]:
    """No values, if the row is not pairs of a position and a value."""
    values = [attribute.omitted for attribute in attributes]
    for position, *value in filter(None, _fields(tokens)):
        if not re.fullmatch(r"[0-9]{1,9}", position) or int(position) >= len(values):
            return []
        values[int(position)] = " ".join(value)
    return values


def _values(line: str, attributes: list[_Attribute], notes: list[str]) -> list[str]:
    if not _SPECIAL.search(line):
        return line.split(",")
    tokens = _tokens(line)
    if tokens[-4:-2] == [",", "{"] and tokens[-1] == "}":
        notes.append("Left out the weights, in braces, at the ends of the rows.")
        tokens = tokens[:-4]
    if tokens[:1] == ["{"] and tokens[-1] == "}":
        return _sparse(tokens[1:-1], attributes)
    if len(fields := _fields(tokens)) < len(attributes):  # spaces and tabs part values too
        return [token for token in tokens if token != ","]
    return list(map(" ".join, fields))


def _rows(
    lines: Lines, attributes: list[_Attribute], notes: list[str]
) -> Iterator[tuple[int, list[str]]]:
    for row, (number, line) in enumerate(lines, 1):
        values = _values(line, attributes, notes)
        if len(values) < len(attributes) or any(values[len(attributes) :]):
            raise InputError(
                f"Line {number:,} of the ARFF file does not have one value for each attribute; "
                "correct that line."
            )
        yield row, list(map(_Attribute.cell, attributes, values))


def read_arff(content: str, notes: list[str]) -> StoredTable:
    stripped = enumerate(map(str.strip, re.split(r"\r\n?|\n", content)), 1)
    lines = ((number, line) for number, line in stripped if line and not line.startswith("%"))
    attributes = _attributes(lines)
    cells = build_grid(_rows(lines, attributes, notes)).cells
    if not cells.empty:
        cells = cells.set_axis([attribute.name for attribute in attributes], axis=1)
    return StoredTable(
        cells, categories(each.name for each in attributes if each.kind == "category")
    )
