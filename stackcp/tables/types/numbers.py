"""Numbers as people write them. Every function takes a Series of text."""

import numpy as np
import pandas as pd

from stackcp.tables.grid import NUMBER_MARK

CURRENCY = (
    r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪₫฿₴₦￥円元]|USD|EUR|GBP|CHF|JPY|CNY|INR|BRL|CAD|AUD|SEK|NOK|DKK|PLN|CZK"
    r"|kr\.?|zł|Kč|Fr\.|Rs\.?)"
)
_SPACES = "\u00a0\u202f\u2009"


def _pattern(decimal: str, group: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return rf"[+-]?(?:(?:\d+|{grouped})(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][+-]?\d+)?"


_PLAIN = r"-?(?:0|[1-9]\d{0,14})(?:\.\d+)?(?:[eE][+-]?\d+)?"
_WITH_POINT, _WITH_COMMA = _pattern(r"\.", ","), _pattern(",", r"\.")


def _bare(cells: pd.Series) -> pd.Series:
    """Without currency and percent signs, and with any kind of negative as a leading minus."""
    if cells.str.contains("[０-９]").any():
        cells = cells.str.normalize("NFKC")
    for pattern, replacement in (
        (f"[{_SPACES}]", " "),
        ("[−–]", "-"),
        ("’", "'"),
        (rf"^([-+(]?) ?{CURRENCY} *", r"\1"),
        (rf" ?(?:{CURRENCY}|%) ?([-)]?)$", r"\1"),
        (r"^\( ?([^-].*?) ?\)$", r"-\1"),
        (r"[.,]-$", ""),
        (r"^([\d.,' ]+)-$", r"-\1"),
        (r"^([+-]) ", r"\1"),
    ):
        cells = cells.str.replace(pattern, replacement, regex=True)
    return cells


class WrittenNumbers:
    """Which cells are numbers under each decimal mark, and their values."""

    def __init__(self, cells: pd.Series) -> None:
        self.stored = cells.str.startswith(NUMBER_MARK)
        self._bare = cells.str.removeprefix(NUMBER_MARK)
        self.is_plain = bool(self._bare.str.fullmatch(_PLAIN).all())
        if not self.is_plain:
            self._bare = _bare(self._bare)
        point, comma = (self._bare.str.fullmatch(style) for style in (_WITH_POINT, _WITH_COMMA))
        self.valid = point | comma
        self.needs = {".": point & ~comma & ~self.stored, ",": comma & ~point & ~self.stored}
        self.ambiguous = point & comma & self._bare.str.contains("[.,]") & ~self.stored
        self.percent = cells.str.contains("%", regex=False) & self.valid
        # A float would lose a code's leading zeros, or the last digits of a long one.
        self.code = self._bare.str.fullmatch(r"0\d+|\d{16,}")
        self._cells = cells

    def currencies(self) -> list[str]:
        if self.is_plain:
            return []
        return sorted(self._cells[self.valid].str.extract(f"({CURRENCY})")[0].dropna().unique())

    def values(self, decimal: str) -> pd.Series:
        """`decimal` settles the cells that could be read both ways."""
        comma = self.needs[","] | (self.ambiguous & (decimal == ","))
        digits = self._bare.where(self.valid)
        if not self.is_plain or comma.any():
            with_comma = digits.str.replace(r"[. ']", "", regex=True).str.replace(",", ".")
            digits = digits.str.replace(r"[, ']", "", regex=True).mask(comma, with_comma)
        # Moving the exponent gives the float nearest to 0.073 for 7.3%; dividing may not.
        scientific = self.percent & self._bare.str.contains("[eE]")
        if self.percent.any():
            digits = digits.mask(self.percent & ~scientific, digits + "e-2")
        values = digits.astype(float) / np.where(scientific, 100, 1)
        return values.where(np.isfinite(values))
