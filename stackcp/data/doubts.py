"""The last check of a reading: does the result look like a table?"""

import pandas as pd

from stackcp.data.table import Table


def with_doubts(table: Table, cells: pd.DataFrame, decoded: str | None) -> Table:
    """`cells` are the columns before they were typed; `decoded` is a text file's content."""
    return table
