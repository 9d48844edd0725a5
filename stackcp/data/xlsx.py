"""What the workbook library does not tell of an xlsx file, read from its XML."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from stackcp.data import limits

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="([A-Z]{1,3}\d+)"')


def _chunks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """They overlap, so that each cell's tag is whole in one of them."""
    carried = b""
    with archive.open(member) as sheet:
        while chunk := sheet.read(2**22):
            yield carried + chunk
            carried = chunk[-200:]


def check_extent(content: bytes) -> None:
    """One cell in a far corner would make the library allocate the whole rectangle."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    for member in archive.namelist():
        if not (member.startswith("xl/worksheets/") and member.endswith(".xml")):
            continue
        rows, columns = 0, 0
        for chunk in _chunks(archive, member):
            if cells := _FILLED_CELL.findall(chunk):
                letters, numbers = map(set, zip(*cells, strict=True))
                last = max(letters, key=lambda column: (len(column), column))
                width = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(last)))
                rows, columns = max(rows, *map(int, numbers)), max(columns, width)
                limits.check_shape(rows, columns)


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    book, links = (
        ElementTree.fromstring(archive.read(member))
        for member in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    return {
        sheet.attrib["name"]: "xl/" + targets[link].removeprefix("/xl/")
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
