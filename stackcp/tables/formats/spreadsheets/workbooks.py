"""Excel and OpenDocument spreadsheets."""

import io
import struct
import zipfile

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from stackcp import text
from stackcp.errors import InputError
from stackcp.tables import limits
from stackcp.tables.formats.spreadsheets import ods, xls, xlsx
from stackcp.tables.formats.spreadsheets.extents import Extent
from stackcp.tables.grid import CellGrid, build_grid, cell_text

_SAMPLE = 200  # rows


def _unreadable(error: BaseException) -> InputError:
    return InputError(
        f"The workbook cannot be opened ({error}); save it again, without a password."
    )


def _trimmed(content: bytes) -> tuple[bytes, dict[str | int, Extent]]:
    """A file that is safe to open, and the extents by the sheet's name or position."""
    try:
        if content.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            mended, extents = (ods if "content.xml" in archive.namelist() else xlsx).trimmed(
                archive
            )
        else:
            mended, extents = xls.trimmed(content)
    except (EOFError, LookupError, ValueError, struct.error) as error:
        raise _unreadable(ValueError("it is damaged")) from error
    return mended or content, extents


def _by_name(workbook: CalamineWorkbook, extents: dict[str | int, Extent]) -> dict[str, Extent]:
    named = {
        name: extents.pop(name if name in extents else position, Extent())
        for position, name in enumerate(workbook.sheet_names)
    }
    for key, extent in extents.items():  # no note could tell which sheet has lost cells
        if extent.fault:
            raise InputError(extent.refusal(str(key)))
        if extent.strays:
            raise InputError(f"The workbook has a stray cell at {extent.strays[0]}; delete it.")
    return named


def _size(sheet: CalamineSheet) -> float:
    """About how many cells of data it has. Lines of prose and lists of contents count for less."""
    top = sheet.to_python(nrows=_SAMPLE)
    rows = [[cell for cell in row if cell != ""] for row in top]
    is_prose = [len(row) < 3 and all(isinstance(cell, str) for cell in row) for row in rows]
    cells = sum(len(row) / (4 if prose else 1) for row, prose in zip(rows, is_prose, strict=True))
    return cells * max(1, sheet.height / _SAMPLE)


def _main_sheet(workbook: CalamineWorkbook, names: list[str], refusals: dict[str, str]) -> str:
    """The first sheet that is not dwarfed by another, as a cover or a legend is."""
    shown = [s.name for s in workbook.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    candidates = [name for name in names if name in shown] or names
    if len(candidates) == 1:
        return candidates[0]
    refused = [name for name in candidates if name in refusals]
    sizes = {
        sheet.name: _size(sheet)
        for sheet in map(workbook.get_sheet_by_name, (n for n in candidates if n not in refused))
        if sheet.height > 1 or not refused  # a bare title is no stand-in for a refused table
    }
    return (
        next((name for name in sizes if sizes[name] >= max(sizes.values()) / 3), None) or refused[0]
    )


def read_workbook(
    content: bytes, wanted: str | None, notes: list[str]
) -> tuple[CellGrid, list[str]]:
    """The cells of one sheet, and the names of all."""
    content, found = _trimmed(content)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [s.name for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if not names:
            raise InputError("The workbook has no sheet with cells; choose another file.")
        if wanted is not None and wanted not in names:
            raise InputError(f"There is no sheet {wanted!r}; choose from {text.listing(names)}.")
        extents = _by_name(workbook, found)
        refusals = {name: extents[name].refusal(name) for name in names if extents[name].fault}
        if (chosen := wanted or _main_sheet(workbook, names, refusals)) in refusals:
            raise InputError(refusals[chosen])
        sheet = workbook.get_sheet_by_name(chosen)
    except BaseException as error:
        # A panic in the library's Rust code is no Exception, and cannot be imported.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise _unreadable(error) from error
    if len(names) > 1:
        others = [repr(name) for name in names if name != sheet.name]
        notes.append(
            f"Read the sheet {sheet.name!r}. The workbook also has {text.listing(others)}."
        )
    if wanted is None:
        notes += refusals.values()
    if extents[chosen].strays:
        notes.append(extents[chosen].note())
    limits.check_shape(sheet.height, sheet.width, limits.SPARE_ROWS)
    if content.startswith(b"PK") and (errors := xlsx.error_cells(content, sheet.name)):
        notes.append(f"Error cells, such as #DIV/0!, were read as missing: {text.listing(errors)}.")
    rows = enumerate(sheet.to_python(), (sheet.start or (0, 0))[0] + 1)
    return build_grid((number, list(map(cell_text, row))) for number, row in rows), names
