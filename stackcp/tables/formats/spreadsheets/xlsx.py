"""What the workbook library does not tell of an xlsx file, read from its XML."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from xml.etree import ElementTree

from stackcp.tables.formats.archives import with_members
from stackcp.tables.formats.signatures import workbook_member
from stackcp.tables.formats.spreadsheets.extents import Extent, FilledCells, is_plain, replaced

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_UNPLACED_CELL = re.compile(rb'<(?:\w+:)?c(?! r="[A-Z]{1,3}\d)(?=[\s>])(?![^>]*\Z)')
_ROW_OR_CELL = re.compile(
    rb"<(?:\w+:)?(?:row(?=[\s/>])([^>]*)>|c(?=[\s/>])([^>]*+)(?:(?<=/)>|>(.*?)</(?:\w+:)?c>))", re.S
)
_PLACE = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{0,9})(\d{1,30})""")
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="([A-Z]{1,3}\d+)"')


def _chunks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """They overlap, so that each cell's tag is whole in one of them."""
    carried = b""
    with archive.open(member) as sheet:
        while chunk := sheet.read(2**22):
            yield carried + chunk
            carried = chunk[-200:]


@lru_cache(2**14)
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters.upper())))


def _is_plain(archive: zipfile.ZipFile, member: str) -> bool:
    """A quick look, which spares most sheets the walk through their cells."""
    rows = columns = filled = 0
    for chunk in _chunks(archive, member):
        if _UNPLACED_CELL.search(chunk):
            return False
        if cells := _FILLED_CELL.findall(chunk):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(_column_number, letters))
            filled += len(cells)
    return is_plain(rows, columns, filled)


def _extent(xml: bytes) -> Extent:
    cells, row, column = FilledCells(), 0, 0
    for element in _ROW_OR_CELL.finditer(xml):
        of_row, of_cell, inside = element.groups()
        # A row or a cell that does not state its place follows the one before.
        place = _PLACE.search(of_row or of_cell or b"")
        if of_row is not None:
            row, column = int(place[2]) if place else row + 1, 0
            continue
        column = _column_number(place[1]) if place else column + 1
        if inside:
            cells.add((int(place[2]) if place else row) - 1, max(column - 1, 0), element.span())
    return cells.extent((0, len(xml)))


def _blank(element: bytes) -> bytes:
    """The cell's own tag, closed at once."""
    return element[: element.index(b">")] + b"/>"


def trimmed(archive: zipfile.ZipFile) -> tuple[bytes | None, dict[str | int, Extent]]:
    """The file without its stray cells, if it has any, and the extents of unusual sheets."""
    try:
        names = {member.lower(): name for name, member in _sheet_members(archive).items()}
    except (LookupError, ValueError, ElementTree.ParseError):
        names = {}
    found: dict[str | int, Extent] = {}
    changed = {}
    for member in archive.namelist():
        is_sheet = member.lower() in names or re.fullmatch(r"(?i).*worksheets/[^/]*\.xml", member)
        if is_sheet and not _is_plain(archive, member):
            extent = found[names.get(member.lower(), member)] = _extent(xml := archive.read(member))
            if extent.strays:  # a sheet with a fault can stay: the library loads them one by one
                changed[member] = replaced(xml, extent.unwanted, _blank)
    return (with_members(archive, changed) if changed else None), found


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    listing = workbook_member(archive) or ""
    folder = posixpath.dirname(listing)
    members = {member.lower(): member for member in archive.namelist()}
    book, links = (
        ElementTree.fromstring(archive.read(members[member.lower()]))
        for member in (listing, posixpath.join(folder, "_rels/workbook.xml.rels"))
    )
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    return {
        sheet.attrib["name"]: posixpath.join(folder, targets[link]).removeprefix("/")
        for sheet in book.iterfind(".//{*}sheet")
        for attribute, link in sheet.items()
        if attribute.endswith("}id")
    }


def error_cells(content: bytes, sheet: str) -> list[str]:
    """Addresses of cells such as #DIV/0!, which the library returns as blanks."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    try:
        chunks = _chunks(archive, _sheet_members(archive)[sheet])
        found = (_ERROR_CELL.findall(chunk) for chunk in chunks if b't="e"' in chunk)
        return list(dict.fromkeys(address.decode() for cells in found for address in cells))
    except (LookupError, ValueError, ElementTree.ParseError):
        return []  # Another zipped format, such as ODS, or XML that only the library accepts.
