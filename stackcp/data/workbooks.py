"""Excel and OpenDocument spreadsheets."""

import io
import re
import zipfile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from stackcp import text
from stackcp.data import limits
from stackcp.data.grid import Grid, build_grid, cell_text
from stackcp.errors import InputError

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')


def _check_extent(content: bytes) -> None:
    """One cell in a far corner would make the library allocate the whole rectangle."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    for name in archive.namelist():
        if not (name.startswith("xl/worksheets/") and name.endswith(".xml")):
            continue
        rows, columns, carried = 0, 0, b""
        with archive.open(name) as sheet:
            while chunk := sheet.read(2**22):
                if cells := _FILLED_CELL.findall(carried + chunk):
                    letters, numbers = map(set, zip(*cells, strict=True))
                    last = max(letters, key=lambda column: (len(column), column))
                    width = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(last)))
                    rows, columns = max(rows, *map(int, numbers)), max(columns, width)
                    limits.check_shape(rows, columns)
                carried = chunk[-200:]


def _main_sheet(workbook: CalamineWorkbook, names: list[str]) -> str:
    """The first sheet that is not dwarfed by another, as a cover or a legend is."""
    shown = [s.name for s in workbook.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    candidates = [name for name in names if name in shown] or names
    if len(candidates) == 1:
        return candidates[0]
    sizes = {
        sheet.name: sheet.height * sheet.width
        for sheet in map(workbook.get_sheet_by_name, candidates)
    }
    return next(name for name in candidates if sizes[name] >= max(sizes.values()) / 3)


def read_workbook(content: bytes, wanted: str | None, notes: list[str]) -> tuple[Grid, list[str]]:
    """The cells of one sheet, and the names of all."""
    if content.startswith(b"PK"):
        _check_extent(content)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [s.name for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if not names:
            raise InputError("The workbook has no sheet with cells; choose another file.")
        if wanted is not None and wanted not in names:
            raise InputError(f"There is no sheet {wanted!r}; choose from {text.listing(names)}.")
        sheet = workbook.get_sheet_by_name(wanted or _main_sheet(workbook, names))
    except BaseException as error:
        # A panic in the library's Rust code is no Exception, and cannot be imported.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"The workbook cannot be opened ({error}); save it again, without a password."
        ) from error
    if len(names) > 1:
        others = [repr(name) for name in names if name != sheet.name]
        notes.append(
            f"Read the sheet {sheet.name!r}. The workbook also has {text.listing(others)}."
        )
    limits.check_shape(sheet.height, sheet.width, limits.SPARE_ROWS)
    rows = enumerate(sheet.to_python(), (sheet.start or (0, 0))[0] + 1)
    return build_grid((number, list(map(cell_text, row))) for number, row in rows), names
