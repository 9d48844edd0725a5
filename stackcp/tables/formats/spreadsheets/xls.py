"""Where the cells of an old Excel file lie, read from its records."""

import struct
from collections.abc import Iterator, Sequence

import numpy as np

from stackcp.tables.formats.spreadsheets.extents import Extent, FilledCells, Span

_END, _SHEET, _PASSWORD, _DIMENSIONS = 0x0A, 0x85, 0x2F, 0x200
_FORMULA, _FORMULA_TEXT, _NUMBERS = 0x06, 0x207, 0xBD
_CELLS = {_FORMULA, _NUMBERS, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E}
_BLANK = b"\x01\x02"  # the type of a record that the library skips
_LAST_SECTOR = 0xFFFFFFFA
_SMALL_SECTOR, _SMALL_STREAM = 64, 4096


def _chain(links: Sequence[int], sector: int) -> list[int]:
    chain: list[int] = []
    while sector < _LAST_SECTOR:
        if len(chain) > len(links):
            raise ValueError("its sectors form a loop")
        chain.append(sector)
        sector = links[sector]
    return chain


def _pieces(content: bytes) -> tuple[list[int], int]:
    """The file is a small file system. Where the workbook's pieces start in it, and their size."""
    size = 1 << struct.unpack_from("<H", content, 30)[0]
    directory, _, _, small_links, _, more = struct.unpack_from("<6I", content, 48)

    def joined(sectors: Sequence[int]) -> bytes:
        if len(sectors) * size > len(content):
            raise ValueError("it lists more sectors than it has")
        return b"".join(content[(sector + 1) * size : (sector + 2) * size] for sector in sectors)

    def numbers(block: bytes) -> list[int]:
        return np.frombuffer(block, "<u4", len(block) // 4).tolist()

    tables = numbers(content[76:512])
    while more < _LAST_SECTOR and len(tables) * size < len(content):
        *listed, more = numbers(joined([more]))
        tables += listed
    links = numbers(joined([sector for sector in tables if sector < _LAST_SECTOR]))
    entries = list(struct.iter_unpack("<64sH50xII4x", joined(_chain(links, directory))))
    streams = {name[:length].decode("utf-16-le", "replace"): at for name, length, *at in entries}
    if not (stream := streams.get("Workbook\0") or streams.get("Book\0")):
        return [], size
    if stream[1] >= _SMALL_STREAM:
        return [(sector + 1) * size for sector in _chain(links, stream[0])], size
    store = _chain(links, entries[0][2])
    small = _chain(numbers(joined(_chain(links, small_links))), stream[0])
    places = (divmod(sector * _SMALL_SECTOR, size) for sector in small)
    return [(store[sector] + 1) * size + offset for sector, offset in places], _SMALL_SECTOR


def _records(stream: bytes, start: int) -> Iterator[tuple[int, int, int]]:
    """The type, start and end of each, up to the end of the sheet."""
    while start + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, start)
        if kind == _END:
            return
        yield kind, start, (start := start + 4 + length)


def _extent(stream: bytes, first: int) -> Extent:
    cells, end = FilledCells(), first
    for kind, start, end in _records(stream, first):
        if kind in _CELLS:
            row, column = struct.unpack_from("<HH", stream, start + 4)
            width = max(1, (end - start - 10) // 6) if kind == _NUMBERS else 1
            cells.add(row, column, (start, end), width=width)
    return cells.extent((first, end))


def _unwanted_records(stream: bytes, first: int, spans: Sequence[Span]) -> Iterator[int]:
    is_unwanted = False
    for kind, start, _ in _records(stream, first):
        if kind in _CELLS:
            is_unwanted = any(low <= start < high for low, high in spans)
        # A formula's text has a record of its own, and the library reserves the stated dimensions.
        if kind == _DIMENSIONS or (is_unwanted and (kind in _CELLS or kind == _FORMULA_TEXT)):
            yield start


def trimmed(content: bytes) -> tuple[bytes | None, dict[str | int, Extent]]:
    """The file without what cannot be read, if there is any, and the extents by position."""
    pieces, size = _pieces(content)
    stream = b"".join(content[start : start + size] for start in pieces)
    opening = list(_records(stream, 0))
    if any(kind == _PASSWORD for kind, *_ in opening):
        return None, {}
    found: dict[str | int, Extent] = {}
    mended = bytearray(content)
    for position, record in enumerate(start for kind, start, _ in opening if kind == _SHEET):
        (first,) = struct.unpack_from("<I", stream, record + 4)
        extent = found[position] = _extent(stream, first)
        for start in _unwanted_records(stream, first, extent.unwanted) if extent.unwanted else ():
            for place, byte in enumerate(_BLANK, start):
                mended[pieces[place // size] + place % size] = byte
    return (bytes(mended) if mended != content else None), found
