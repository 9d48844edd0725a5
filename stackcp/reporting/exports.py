"""Writing files, in which a user's text stays text."""

import datetime
import io
import os
import re
import secrets
import shutil
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.api import types

from stackcp import text
from stackcp.errors import InputError

EXCEL_ROWS = 2**20
_EXCEL_CHARACTERS = 32_767  # in a cell
# Excel has no days before 1900, and counts a 29 February in that year which never was.
_FIRST_EXCEL_DAY = datetime.datetime(1900, 3, 1)
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_HARMLESS = re.compile(r"[+-]?[\d.,\s]*(e[+-]?\d+)?%?", re.IGNORECASE)

CSV_NOTE = "Text that a spreadsheet would run as a formula gets an apostrophe in front."


def name_at_level(name: str, coverage: float) -> str:
    """
    >>> name_at_level("predictions", 0.9), name_at_level("forecast", 0.975)
    ('predictions-90-percent', 'forecast-97.5-percent')
    """
    return f"{name}-{100 * coverage:.10g}-percent"


def _defused(cell: object) -> object:
    is_formula = isinstance(cell, str) and _FORMULA.match(cell) and not _HARMLESS.fullmatch(cell)
    return f"'{cell}" if is_formula else cell


def has_formulas(frame: pd.DataFrame) -> bool:
    texts = [
        frame.columns,
        *(
            cells.dropna().unique()
            for _, cells in frame.items()
            if not types.is_numeric_dtype(cells)
        ),
    ]
    return any(_defused(cell) is not cell for cells in texts for cell in cells)


def to_csv(frame: pd.DataFrame) -> bytes:
    safe = frame.apply(
        lambda cells: cells if types.is_numeric_dtype(cells) else cells.map(_defused)
    )
    written = safe.rename(columns=_defused).to_csv(index=False, lineterminator="\r\n")
    # Excel needs the byte-order mark to read UTF-8, and some other programs trip on it.
    return written.encode("utf-8" if written.isascii() else "utf-8-sig")


def _is_early(cell: object) -> bool:
    return isinstance(cell, datetime.datetime) and cell.replace(tzinfo=None) < _FIRST_EXCEL_DAY


def _is_long(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) > _EXCEL_CHARACTERS


def _unfit_for_excel(cells: pd.Series) -> list[Any]:
    if types.is_numeric_dtype(cells):
        return []
    if types.is_datetime64_dtype(cells):
        return cells[cells < _FIRST_EXCEL_DAY].tolist()
    if isinstance(cells.dtype, pd.StringDtype):
        return cells[cells.str.len() > _EXCEL_CHARACTERS].tolist()
    return [cell for cell in cells if _is_early(cell) or _is_long(cell)]


def _for_excel(cell: Any) -> Any:
    if _is_early(cell):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return cell[:_EXCEL_CHARACTERS] if _is_long(cell) else cell


def excel_notes(frame: pd.DataFrame) -> list[str]:
    """What `to_excel` has to change."""
    notes = []
    for name, cells in frame.items():
        unfit = _unfit_for_excel(cells)
        if long := sum(map(_is_long, unfit)):
            notes.append(
                f"The Excel file cuts {text.count(long, 'text')} in {name!r} to the "
                f"{_EXCEL_CHARACTERS:,} characters that a cell holds; CSV keeps every character."
            )
        if early := len(unfit) - long:
            notes.append(
                f"The Excel file has {text.count(early, 'date')} in {name!r} as text, since "
                "Excel's calendar is right only from March 1900."
            )
    return notes


def to_excel(frame: pd.DataFrame) -> bytes:
    if len(frame) >= EXCEL_ROWS:
        raise InputError(f"Excel holds fewer than {EXCEL_ROWS:,} rows; use CSV.")
    frame = frame.apply(
        lambda cells: cells.astype(object).map(_for_excel) if _unfit_for_excel(cells) else cells
    )
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer, engine="xlsxwriter") as writer:
        sheet = writer.book.add_worksheet("Predictions")
        # Left alone, the library turns some text into formulas and links.
        sheet.add_write_handler(str, _write_text)
        frame.to_excel(writer, sheet_name=sheet.name, index=False, freeze_panes=(1, 0))
    return buffer.getvalue()


def _write_text(sheet: Any, row: int, column: int, cell: str, *style: Any) -> Any:
    return sheet.write_string(row, column, cell, *style) if cell else None


def check_writable(path: Path) -> None:
    """Before a long fit, not after it."""
    if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise InputError(
            f"Cannot write {path}; name a file in a folder that exists and is writable."
        )
    if path.is_file():
        try:
            path.open("r+b").close()  # Windows refuses this while Excel has the file open
        except OSError as error:
            raise _cannot_write(path, error) from error


def _cannot_write(path: Path, error: OSError) -> InputError:
    locked = isinstance(error, PermissionError) and path.is_file()
    remedy = "close it if it is open in another program, or " * locked + "choose another place"
    return InputError(f"Cannot write {path} ({error.strerror}); {remedy}.")


def write_atomically(path: Path, content: bytes) -> None:
    """A reader finds the old file or the new one, never a part."""
    path = path.resolve()
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    try:
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            path.write_bytes(content)
            return
        with open(partial, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, partial)
        os.replace(partial, path)
    except OSError as error:
        raise _cannot_write(path, error) from error
    finally:
        partial.unlink(missing_ok=True)
