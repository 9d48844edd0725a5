"""Spellings of a missing value, and numbers that stand for one."""

import pandas as pd

_ERRORS = ("#n/a", "#nv", "#div/0!", "#value!", "#wert!", "#ref!", "#name?", "#num!", "#null!")
_ANYWHERE = ("", "na", "n/a", "n.a.", "<na>", "nan", "nat", "null", "\\n", "?", "-", "--", "–", "—")
_AMONG_NUMBERS = ("none", "nil", "missing", "unknown", ".", "..", "...", "#spill!", "#calc!")
USUAL_CODES = (-99999, -9999, -999, -99, 99, 999, 9999, 99999, 999999)


def missing_among_numbers(cells: pd.Series) -> pd.Series:
    return cells.str.lower().isin([*_ERRORS, *_ANYWHERE, *_AMONG_NUMBERS]) | cells.str.fullmatch(
        "#+"
    )


def missing_among_categories(cells: pd.Series) -> pd.Series:
    missing = cells.str.lower().isin([*_ERRORS, *_ANYWHERE])
    others = cells[~missing]
    if len(others) and others.str.fullmatch("[A-Z]{2}").mean() > 0.7:
        missing &= cells != "NA"  # Namibia, or North America
    if (others == "+").any():
        missing &= ~cells.isin(["-", "--"])
    return missing


def likely_codes(column: pd.Series) -> list[float]:
    """The column's ends, if they are all nines and stand far apart from its other values."""
    codes = []
    for end in {column.min(), column.max()} & set(USUAL_CODES):
        rest = column[column != end]
        low, high = rest.min(), rest.max()
        apart = max(low - end, end - high) > high - low or end < 0 <= low
        if apart and rest.nunique() > 2:
            codes.append(end)
    return sorted(codes)
