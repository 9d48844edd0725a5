"""Spellings of a missing value. Every function takes a Series of text."""

import pandas as pd

_ERRORS = ("#n/a", "#nv", "#div/0!", "#value!", "#wert!", "#ref!", "#name?", "#num!", "#null!")
_ANYWHERE = ("", "na", "n/a", "n.a.", "<na>", "nan", "nat", "null", "\\n", "?", "-", "--", "–", "—")
_AMONG_NUMBERS = ("none", "nil", "missing", "unknown", ".", "..", "...", "#spill!", "#calc!")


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
