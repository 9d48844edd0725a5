"""Where the cells of an OpenDocument spreadsheet lie, read from its XML."""

import html
import re
import zipfile

from stackcp.tables.formats.archives import with_members
from stackcp.tables.formats.spreadsheets.extents import Extent, FilledCells, replaced

_ATTRIBUTES = rb"""((?:[^>"']++|"[^"]*+"|'[^']*+')*+)>"""
_TAG = re.compile(rb"<(/?)table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])" + _ATTRIBUTES)
_NAME = re.compile(rb"""\btable:name\s*=\s*(["'])(.*?)\1""", re.S)
_REPEATS = re.compile(rb"""-repeated\s*=\s*["']\+?(\d{1,30})""")
_VALUE = re.compile(rb"office:[\w-]*value|table:formula")


def _repeats(attributes: bytes) -> int:
    found = _REPEATS.search(attributes) if b"-repeated" in attributes else None
    return max(1, int(found[1])) if found else 1


def _extents(xml: bytes) -> dict[str | int, Extent]:
    found: dict[str | int, Extent] = {}
    cells, name = FilledCells(), ""
    depth = sheet_start = cell_start = row = column = 0
    height = width = 1
    is_filled = False
    for tag in _TAG.finditer(xml):
        closes, kind, attributes = tag.groups()
        ends = closes or attributes.endswith(b"/")
        if kind == b"table":  # a drawing in a cell may hold a table of its own
            if not closes and (depth := depth + 1) == 1:
                named = _NAME.search(attributes)
                name = html.unescape(named[2].decode(errors="replace")) if named else ""
                cells, sheet_start, row = FilledCells(), tag.end(), 0
            if ends and (depth := depth - 1) == 0:
                found[name] = cells.extent((sheet_start, tag.start()))
        elif depth != 1:
            continue
        elif kind == b"table-row":
            if not closes:
                column, height = 0, _repeats(attributes)
            if ends:
                row += height
        else:
            if not closes:
                cell_start, width = tag.start(), _repeats(attributes)
                is_filled = bool(_VALUE.search(attributes))
            if ends:
                if is_filled:
                    cells.add(row, column, (cell_start, tag.end()), height, width)
                column += width
    if depth:
        raise EOFError("a sheet is cut short")
    return found


def _blank(element: bytes) -> bytes:
    """An empty cell keeps its neighbours in place. A sheet's rows just go."""
    tag = _TAG.match(element)
    if not tag or not tag[2].endswith(b"cell"):
        return b""
    return b'<table:table-cell table:number-columns-repeated="%d"/>' % _repeats(tag[3])


def trimmed(archive: zipfile.ZipFile) -> tuple[bytes | None, dict[str | int, Extent]]:
    """The file without what cannot be read, if there is any, and each sheet's extent."""
    xml = archive.read("content.xml")
    found = _extents(xml)
    if not (spans := [span for extent in found.values() for span in extent.unwanted]):
        return None, found
    return with_members(archive, {"content.xml": replaced(xml, spans, _blank)}), found
