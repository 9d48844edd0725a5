"""What all steps have in common. A step is plain data, and nothing in it is ever evaluated."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import msgspec
import pandas as pd

from stackcp import text
from stackcp.errors import InputError
from stackcp.tables.table import kind_of

MISSING = "(missing)"


@dataclass
class Context:
    others: Mapping[str, pd.DataFrame]  # the tables that are appended or joined, by their labels
    notes: list[str] = field(default_factory=list)  # what the step did


class Step(
    msgspec.Struct, frozen=True, tag_field="step", forbid_unknown_fields=True, omit_defaults=True
):
    keeps_rows: ClassVar[bool] = True  # whether each row that it gives is a row that it got

    @property
    def needs(self) -> tuple[str, ...]:
        raise NotImplementedError

    @property
    def target(self) -> str | None:
        """The column that it makes in order to be predicted."""
        return None

    def describe(self) -> str:
        raise NotImplementedError

    def apply(self, frame: pd.DataFrame, context: Context) -> pd.DataFrame:
        """It leaves `frame` as it is."""
        raise NotImplementedError

    def on_new_rows(self, frame: pd.DataFrame, context: Context) -> pd.DataFrame:
        """Every new row must get its answer, so most steps leave them alone."""
        return frame


def quoted(names: Iterable[object], most: int = 8) -> str:
    return text.listing([repr(name) for name in names], most)


def require_columns(frame: pd.DataFrame, names: Sequence[str], owner: str = "The table") -> None:
    for name in names:
        if name not in frame:
            close = difflib.get_close_matches(name, list(frame), n=1) or list(frame)
            raise InputError(f"{owner} has no column {name!r}; it has {quoted(close)}.")


def require_new_name(taken: Iterable[str], name: str) -> None:
    if not name.strip():
        raise InputError("The new column needs a name; type one.")
    if name in taken:
        raise InputError(f"There is a column {name!r} already; give the new one another name.")


def unused_name(taken: Iterable[str], name: str) -> str:
    names = set(taken)
    tries = (name, *(f"{name} {copy}" for copy in range(2, len(names) + 2)))
    return next(each for each in tries if each not in names)


def of_kind(column: pd.Series, kind: str) -> pd.Series:
    """An empty column counts as any kind."""
    if kind_of(column) == kind:
        return column
    if column.isna().all():
        empty = {"number": float, "date": "datetime64[us]", "category": "str"}[kind]
        return pd.Series(None, column.index, empty, column.name)
    raise InputError(
        f"{column.name!r} must hold {kind}s, but has values such as "
        f"{as_text(column.dropna()[:1]).iloc[0]!r}; choose another column, or change its type."
    )


def as_text(column: pd.Series) -> pd.Series:
    """A missing cell stays missing."""
    if kind_of(column) == "category" or column.dtype.kind == "i":
        return column.astype("str")
    values = column.dropna().unique()
    if kind_of(column) == "date":
        written = [str(each).removesuffix(" 00:00:00") for each in values]
    else:
        written = [text.label_text(each) for each in values]
    return column.map(pd.Series(written, values, dtype="str")).astype("str")


def side_by_side(columns: pd.DataFrame) -> pd.Series:
    """One name for each row, such as "North / Shoes"."""
    first, *rest = (as_text(column).fillna(MISSING) for _, column in columns.items())
    for each in rest:
        first = first + " / " + each
    return first
