"""Postcodes, which are written as numbers but are no quantities."""

import re

import pandas as pd

from stackcp.tables.grid import NUMBER_MARK
from stackcp.tables.types.missing import missing_among_numbers

_WORDS = (
    "zip|zcta|post ?code|postal(?: ?code)?|pin ?code|plz|postleitzahl|code ?postal"
    "|c[oó]d(?:igo)? ?postal|codice ?postale|cep|npa|post ?(?:nummer|nr)|postinumero|psč"
    "|kod ?pocztowy|posta ?kodu|kode ?pos|irányítószám|почтовый индекс"
)
# It ends the name: "zip population" and "sales per zip" are quantities.
_NAME = re.compile(
    rf"(?:^|(?<!\bper)(?<!\bby)(?<!\bin)(?<!\bof) )(?:{_WORDS})(?: ?(?:code|cd|prefix|no|\d))*$"
    "|(?:郵便番号|邮编|邮政编码|郵遞區號|우편번호)$"
)


def is_postcode_name(name: str) -> bool:
    words = re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())
    return name == "CAP" or bool(_NAME.search(" ".join(words)))


def as_postcodes(cells: pd.Series) -> pd.Series:
    """As text, and without the .0 that a column of numbers with gaps is exported with."""
    return cells.astype("str").fillna("").str.replace(r"^(\d+)\.0$", r"\1", regex=True)


def are_postcodes(cells: pd.Series) -> bool:
    """Whether most are whole numbers as long as a postcode."""
    written = as_postcodes(cells).str.removeprefix(NUMBER_MARK)
    written = written[~missing_among_numbers(written)]
    digits = r"\d{5}" if cells.name == "CAP" else r"\d{3,9}"  # Italy's is an English word too
    return bool(len(written) and written.str.fullmatch(digits).mean() > 0.7)
