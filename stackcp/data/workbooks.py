"""Excel and OpenDocument spreadsheets."""

import io

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from stackcp import text
from stackcp.data import limits, xlsx
from stackcp.data.grid import Grid, build_grid, cell_text
from stackcp.errors import InputError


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
    is_zipped = content.startswith(b"PK")
    if is_zipped:
        xlsx.check_extent(content)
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
    if is_zipped and (errors := xlsx.error_cells(content, sheet.name)):
        notes.append(f"Error cells, such as #DIV/0!, were read as missing: {text.listing(errors)}.")
    rows = enumerate(sheet.to_python(), (sheet.start or (0, 0))[0] + 1)
    return build_grid((number, list(map(cell_text, row))) for number, row in rows), names
