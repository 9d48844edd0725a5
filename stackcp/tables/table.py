"""A table as it was read."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd
from pandas.api import types

from stackcp.tables.options import ReadOptions


def kind_of(column: pd.Series) -> str:
    if types.is_datetime64_any_dtype(column):
        return "date"
    return "number" if types.is_numeric_dtype(column) else "category"


@dataclass(frozen=True, eq=False)
class Table:
    """`frame` holds the data; `notes` says, in sentences, what was assumed in reading it."""

    frame: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    name: str = "table"
    sheets: tuple[str, ...] = ()
    # By column and position: the text of cells that were read as missing, or respelt.
    written: Mapping[str, pd.Series] = field(default_factory=dict, repr=False)
    options: ReadOptions = field(default_factory=ReadOptions, repr=False)
    example: str | None = None
    # The notes that say the reading looks wrong, and the file's first lines to check them by.
    failed_checks: tuple[str, ...] = field(default=(), repr=False)
    first_lines: tuple[str, ...] = field(default=(), repr=False)

    @cached_property
    def digest(self) -> str:
        """Equal for tables with the same columns and cells."""
        cells = pd.util.hash_pandas_object(self.frame, index=False).to_numpy().tobytes()
        return hashlib.sha256(repr(list(self.frame.columns)).encode() + cells).hexdigest()

    def as_written(self) -> pd.DataFrame:
        """The frame with the user's own words back in place, for handing rows back."""
        frame = self.frame.copy()
        for name, cells in self.written.items():
            frame[name] = frame[name].astype(object)
            frame.loc[cells.index, name] = cells.to_numpy(dtype=object)
        return frame
