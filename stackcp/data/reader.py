"""The one reader behind the dashboard and the command line."""

import io
import os
from pathlib import Path

import pandas as pd

from stackcp.data.table import Table
from stackcp.errors import InputError


def read_bytes(content: bytes, name: str) -> Table:
    try:
        frame = pd.read_csv(
            io.BytesIO(content),
            compression="gzip" if content.startswith(b"\x1f\x8b") else None,
            keep_default_na=False,
            na_values=["", "NA"],
        )
    except (ValueError, OSError, EOFError) as error:
        raise InputError(f"{name} is not a readable table; save it as a UTF-8 CSV file.") from error
    return Table(frame, ["Read as comma-separated UTF-8 text."], name)


def read_table(path: str | os.PathLike[str]) -> Table:
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot open {path} ({error.strerror}); check the path.") from error
    return read_bytes(content, Path(path).name)
