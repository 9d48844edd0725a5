"""What follows a number in its cell: a unit, a scale, or a statistical office's flag."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from stackcp.tables.grid import NUMBER_MARK
from stackcp.tables.types.dates import are_year_spans
from stackcp.tables.types.numbers import CURRENCY

# A capital straight after the digits, as in 12B, makes a code.
_WITH_UNIT = re.compile(r"[-+]?[\d.,]+( [^\W\d]\S{0,11}| ?[a-z°][^\d\s]{0,5})")
_SAMPLE = 200

# Eurostat joins its letters in alphabetical order, which tells "bep" from "sec" and "cup".
_LETTERS = " b?c?d?e?f?n?p?r?s?u?z?"
_FOOTNOTE = r"\(\d\d?(?:, ?\d\d?)*\)"
_MARKS = (
    r" ?(?:\*{1,3}|[†‡]|[⁰¹²³⁴⁵⁶⁷⁸⁹]+⁾?|\([A-Za-z]{1,2}\)|\[(?:[a-z]{1,2}|(?:note )?\d\d?)\]"
    rf"|{_FOOTNOTE})"
)
_FLAG = f"(?:{_LETTERS}|{_MARKS})"
_NUMBER = r"[-+−]?\d(?:[\d.,' ]*\d)?%?"
_FEWEST_FLAGGED = 6  # fewer distinct cells, such as "4" and "4*", may be grades
_YEAR = r"[12]\d{3}"

POWERS = {"k": 3, "m": 6, "mn": 6, "b": 9, "bn": 9, "t": 12, "tn": 12}
# Without a currency, 5m and 300 K are left to be units, however few the rows that show them.
_SCALED = rf"{_NUMBER}[KMBT]|-?{CURRENCY} ?{_NUMBER} ?(?i:{'|'.join(POWERS)})"


@dataclass(frozen=True)
class Suffix:
    """`found` marks the cells that have it, and `rest` is every cell without it."""

    found: pd.Series
    rest: pd.Series
    names: list[str]
    kind: Literal["unit", "scale", "flag", "span"]


def find_flags(cells: pd.Series, plain: pd.Series, is_number: bool) -> Suffix | None:
    """As in "61 b", "61 (p)" or "61*". `plain` marks the cells that are numbers as they stand."""
    found = cells.str.fullmatch(_NUMBER + _FLAG)
    if not found.any():
        return None
    names = sorted(cells[found].str.replace(f"^{_NUMBER} ?", "", regex=True).unique())
    # "12 a" beside "12 b" is an address, and "5 m" beside "5 s" a duration.
    others = cells[~found & cells.str.fullmatch(_NUMBER + " [a-z]+")]
    if len(others) > found.sum() / 10:
        return None
    # Where most cells have them, "12 (34)" is a count and its share, and 10² a power.
    numbered = found & cells.str.contains(rf"(?:{_FOOTNOTE}|[⁰¹²³⁴⁵⁶⁷⁸⁹])$")
    is_common = numbered.sum() > plain.sum() or cells[numbered].str.match(r"10[^\d .,]").any()
    if is_common and not cells[numbered].str.match(rf"{_YEAR}\D").all():
        return None
    official = is_number or cells.str.startswith(":").any()
    if plain.any() or (len(names) > 1 and set("".join(names)) <= set("bep")):
        likely = official or len(cells) >= _FEWEST_FLAGGED
    else:
        likely = official and (len(names) > 1 or names[0] not in ("s", "d"))
    rest = cells.mask(found, cells.str.replace(f"{_FLAG}$", "", regex=True))
    return Suffix(found, rest, names, "flag") if likely else None


def find_scales(cells: pd.Series, is_number: bool) -> Suffix | None:
    """As in "310.5K" or "$2bn"."""
    found = cells.str.fullmatch(_SCALED)
    if not found.any():
        return None
    digits = cells[found].str.replace(" ?[A-Za-z]+$", "", regex=True)
    letters = cells[found].str.extract("([A-Za-z]+)$")[0]
    # Seat 12B, a term of 6M and shoe size 8.5M are codes, as is any beside 12A.
    is_amount = (letters == "K").any() or digits.str.contains(r"^[^-+−\d]|[.,](?:[^05]|\d\d)").any()
    has_codes = cells[~found].str.fullmatch(r"\d+[A-Z]").sum() > found.sum() / 10
    if not is_number and (has_codes or not is_amount):
        return None
    rest = cells.mask(found, digits + "e" + letters.str.lower().map(POWERS).astype("str"))
    return Suffix(found, rest, sorted(letters.unique()), "scale")


def find_spans(cells: pd.Series, plain: pd.Series, is_number: bool) -> Suffix | None:
    """As "2006/2007" among single years. `plain` marks the cells that are numbers as they stand."""
    found, others = are_year_spans(cells), cells[plain].str.removeprefix(NUMBER_MARK)
    if found.any() and (is_number or len(others)) and others.str.fullmatch(_YEAR).all():
        return Suffix(found, cells.mask(found, cells.str[:4]), [], "span")
    return None


def find_unit(cells: pd.Series, counts: pd.Series, least_share: float) -> Suffix | None:
    """The unit of at least that share of the rows, or of all but one. `counts` are each cell's."""
    written: Counter[str] = Counter()
    for cell, count in zip(cells[:_SAMPLE], counts[:_SAMPLE], strict=True):
        if count and (match := _WITH_UNIT.fullmatch(cell)):
            written[match[1].strip()] += count
    if not written or {"th", "st"} <= set(written):  # 1st and 4th are places
        return None
    unit = written.most_common(1)[0][0]
    # "1 year" goes with "2 years", but "m" not with "ms", nor "mW" with "MW".
    stem = unit.removesuffix("s") if len(unit) > 2 else unit
    spelt = re.escape(stem) + "s?" * (len(stem) > 1)
    ending = rf"(^|[\d. ])(?{'i' * (len(stem) > 2)}:{spelt})$"
    rest = cells.str.replace(ending, r"\1", regex=True).str.rstrip()
    found = rest != cells
    with_it, rows = counts[found].sum(), counts.sum()
    if with_it >= least_share * rows or with_it == rows - 1 > 1:
        return Suffix(found, rest, [unit], "unit")
    return None
