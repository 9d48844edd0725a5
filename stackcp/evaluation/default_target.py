"""The column that a table is most likely meant to predict."""

from stackcp.tables.profile import profiles
from stackcp.tables.table import Table, kind_of

_TARGET_NAMES = (
    "target",
    "y",
    "label",
    "class",
    "species",
    "outcome",
    "price",
    "saleprice",
    "median_house_value",
)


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


def likely_target(table: Table) -> str:
    columns = [name for name, column in profiles(table).items() if not column.unfit]
    columns = columns or list(table.frame.columns)
    usable = [name for name in columns if kind_of(table.frame[name]) != "date"]
    coordinates = _coordinates(table, usable)
    usable = [name for name in usable if name not in coordinates]
    named = [name for name in usable if name.lower() in _TARGET_NAMES]
    return (named or usable or columns)[-1]
