"""From the columns that a file has typed itself to numbers, dates and text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import pandas as pd
from pandas.api import types

from stackcp import text
from stackcp.errors import InputError
from stackcp.tables import limits


@dataclass(frozen=True)
class StoredTable:
    cells: pd.DataFrame  # numbers, dates and text, with rows numbered from 1
    kinds: dict[str, str] = field(default_factory=dict)  # the types that the file declares
    sheets: list[str] = field(default_factory=list)  # the names of all its tables


def categories(names: Iterable[str]) -> dict[str, str]:
    """As `StoredTable.kinds`, under the names that the columns will have in the table."""
    return {" ".join(name.split()): "category" for name in names}


def _check_text_size(frame: pd.DataFrame) -> None:
    """A long label is stored once, but is about to be written out in each of its rows."""
    size = 0
    for _, column in frame.items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            size += sum(len(str(label)) * rows for label, rows in column.value_counts().items())
    limits.check_unpacked_size(size)


def _as_text(column: pd.Series) -> pd.Series:
    if types.infer_dtype(column) == "bytes":
        column = column.str.decode("utf-8", "backslashreplace")
    return column.astype("str").fillna("").str.strip()


def plain_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """Numbers and dates as they are stored, and all else as text, with rows numbered from 1."""
    _check_text_size(frame)
    for position, (_, column) in enumerate(list(frame.items())):
        if types.is_datetime64_any_dtype(column):
            frame.isetitem(position, column.dt.as_unit("us"))
        elif types.infer_dtype(column) == "decimal":
            frame.isetitem(position, column.astype(float))
        elif not types.is_any_real_numeric_dtype(column):
            frame.isetitem(position, _as_text(column))
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1))


def chosen_table(
    names: Sequence[str], sizes: Sequence[int], wanted: str | None, notes: list[str]
) -> int:
    """As among sheets, the wanted table, or else the first that no other dwarfs."""
    if wanted is None:
        chosen = next(i for i, size in enumerate(sizes) if size >= max(sizes) / 3)
    elif wanted in names:
        chosen = names.index(wanted)
    else:
        raise InputError(f"There is no table {wanted!r}; choose from {text.listing(names)}.")
    if others := [repr(name) for i, name in enumerate(names) if i != chosen]:
        notes.append(f"Read the table {names[chosen]!r}. The file also has {text.listing(others)}.")
    return chosen
