"""Tables as files in which a user's text stays text."""

import re

import pandas as pd
from pandas.api import types

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_HARMLESS = re.compile(r"[+-]?[\d.,\s]*(e[+-]?\d+)?%?", re.IGNORECASE)

CSV_NOTE = "Text that a spreadsheet would run as a formula gets an apostrophe in front."


def _defused(cell: object) -> object:
    is_formula = isinstance(cell, str) and _FORMULA.match(cell) and not _HARMLESS.fullmatch(cell)
    return f"'{cell}" if is_formula else cell


def to_csv(frame: pd.DataFrame) -> bytes:
    safe = frame.apply(
        lambda cells: cells if types.is_numeric_dtype(cells) else cells.map(_defused)
    )
    written = safe.rename(columns=_defused).to_csv(index=False, lineterminator="\r\n")
    # Excel needs the byte-order mark to read UTF-8, and some other programs trip on it.
    return written.encode("utf-8" if written.isascii() else "utf-8-sig")
