"""The column that a table is most likely meant to predict."""

import re

import pandas as pd

from stackcp.tables.profile import profiles
from stackcp.tables.table import Table, kind_of
from stackcp.tables.types.postcodes import is_postcode_name

_TARGET_NAMES = (
    *("target", "y", "label", "class", "species", "outcome"),
    *("price", "saleprice", "median_house_value"),
)
# These are matched against a name's words, in lower case with a space between them.
_WHEN_AND_WHERE = re.compile(
    r"(.* )?(lat|lon|lng|latitude|longitude|easting|northing|[xy] coord\w*)( deg\w*| dd)?"
    r"|year|yr|quarter|month|week|day|weekday|day of \w+|hour|(.* )?(date|timestamp)"
)
_ABOUT_THE_ROW = re.compile(
    r"(.* )?(notes|comments?|remarks?|footnotes?|description|url|link|e ?mail|phone|id|fips)"
    r"|note|(data )?source|(sampl\w+|survey) weights?|(.* )?(se|std err\w*|standard error)"
)
_FORM_STATES = {0, 1, 2, "Incomplete", "Unverified", "Complete"}
_MOST_MISSING, _MOST_CLASSES = 0.7, 30


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def _coordinates(table: Table, usable: list[str]) -> list[str]:
    """X and then Y, before Z or among columns with real names. On their own, y depends on x."""
    names = [name for name in table.frame if kind_of(table.frame[name]) == "number"]
    letters = [name.lower() for name in names]
    for place in range(len(names) - 1):
        if letters[place : place + 2] == ["x", "y"]:
            in_space = letters[place + 2 : place + 3] == ["z"]
            if in_space or sum(len(name) > 2 for name in usable) >= 2:
                return names[place : place + 2]
    return []


def _is_hard_to_learn(column: pd.Series) -> bool:
    present, distinct = column.count(), column.nunique()
    if distinct < 2 or present < (1 - _MOST_MISSING) * len(column):
        return True
    return kind_of(column) == "category" and distinct > min(_MOST_CLASSES, max(5, present / 2))


def _is_design(column: pd.Series) -> bool:
    return kind_of(column) == "category" and column.value_counts().nunique() == 1


def _is_no_outcome(column: pd.Series, names: set[str]) -> bool:
    """Whether it places or annotates its row. `names` are the words of each column's name."""
    name = _words(column.name)
    if name == "long":
        return "lat" in names
    if name == "note" and kind_of(column) == "number":  # a mark, in French and German
        return False
    if name.endswith(" complete"):  # REDCap ends each form with its status
        states = set(column.dropna().unique())
        return bool(states & {2, "Complete"}) and states <= _FORM_STATES
    patterns = _WHEN_AND_WHERE, _ABOUT_THE_ROW
    return any(each.fullmatch(name) for each in patterns) or is_postcode_name(column.name)


def likely_target(table: Table) -> str:
    """The last column that is named like a target, or else the last that could be an outcome."""
    frame = table.frame
    columns = [name for name, column in profiles(table).items() if not column.unfit]
    columns = columns or list(frame.columns)
    usable = [name for name in columns if kind_of(frame[name]) != "date"]
    coordinates = _coordinates(table, usable)
    usable = [name for name in usable if name not in coordinates]
    if named := [name for name in usable if name.lower() in _TARGET_NAMES]:
        return named[-1]
    names = set(map(_words, frame.columns))

    def doubts(name: str) -> tuple[bool, bool]:
        is_text = table.options.types.get(name) == "text"
        return is_text or _is_no_outcome(frame[name], names), _is_hard_to_learn(frame[name])

    candidates = (usable or columns)[::-1]
    if not any(doubts(candidates[0])):
        return candidates[0]
    # Next to a year or a note there is often a panel's other key, such as the firm.
    return min(candidates, key=lambda name: (*doubts(name), _is_design(frame[name])))
