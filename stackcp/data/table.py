"""A table as it was read."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd


@dataclass(frozen=True, eq=False)
class Table:
    """`frame` holds the data; `notes` says, in sentences, what was assumed in reading it."""

    frame: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    name: str = "table"

    @cached_property
    def digest(self) -> str:
        """Equal for tables with the same columns and cells."""
        cells = pd.util.hash_pandas_object(self.frame, index=False).to_numpy().tobytes()
        return hashlib.sha256(repr(list(self.frame.columns)).encode() + cells).hexdigest()
