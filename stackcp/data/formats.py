"""The readers of formats that name and type their own columns."""

from dataclasses import dataclass, field

import pandas as pd

from stackcp.data import records
from stackcp.data.options import ReadOptions


@dataclass(frozen=True)
class Stored:
    cells: pd.DataFrame  # numbers, dates and text, with rows numbered from 1
    kinds: dict[str, str] = field(default_factory=dict)  # the types that the file declares
    sheets: list[str] = field(default_factory=list)  # the names of all its tables


def read_stored(kind: str, content: bytes, options: ReadOptions, notes: list[str]) -> Stored:
    return Stored(records.read_parquet(content, notes))
