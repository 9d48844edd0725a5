"""Rows whose dates or numbers are the names of columns: Jan 2019, Feb 2019 or 2019, 2020."""

import numpy as np
import pandas as pd

from stackcp.tables.layout.edges import Edges, are_years
from stackcp.tables.types.dates import SERIALS

_MOST_ROWS = 30  # from the top
_MANY = 5


def are_periods(edges: Edges, row: int, top: int = 0) -> bool:
    """`top` is where the row's table starts, with its titles."""
    places = edges.value[row]
    numbers, below = edges.numbers[row, places], edges.numbers[row + 1 :, places]
    filled = edges.filled[row + 1 :, places].sum()
    if not filled:
        return False
    # Under a row that gives each of these columns a name, or a value, comes data.
    is_named = any(len(set(cells) - {""}) == len(numbers) for cells in edges.text[top:row, places])
    if edges.date[row, places].all():
        is_apart = edges.date[row + 1 :, places].sum() < filled / 2
        return bool(is_apart and (not is_named or len(numbers) > 2))
    if is_named or len(numbers) < 2:
        return False

    def are_times(values: np.ndarray) -> np.ndarray:
        is_month = are_years(values // 100) & np.isin(values % 100, range(1, 13))  # 201903
        return are_years(values) | is_month

    steps = np.diff(pd.unique(numbers))
    if are_times(numbers).all():
        is_run = (np.diff(numbers) == 1).all() or (len(steps) >= _MANY - 1 and (steps > 0).all())
        is_ordered = (steps > 0).all() or (steps < 0).all()
        return bool(is_run or (is_ordered and are_times(below).sum() < filled / 2))
    if len(numbers) > 2 and ((numbers >= SERIALS[0]) & (numbers <= SERIALS[1])).all():
        return any(np.isin(np.diff(numbers), days).all() for days in (1, 7, range(28, 32)))
    if numbers[0] == 1 and len(numbers) >= _MANY:  # months or weeks, unless ranks follow
        return bool((np.diff(numbers) == 1).all() and np.isin(below, numbers).sum() < filled / 2)
    return bool(numbers[0] == 0 and places.all() and (np.diff(numbers) == 1).all())


def top_edges(cells: pd.DataFrame) -> Edges:
    """Of cells that start above the data. Periods that name columns count as words."""
    edges = Edges(cells)
    for row in range(min(_MOST_ROWS, len(edges))):
        if are_periods(edges, row):
            edges.word[row] |= edges.value[row]
            edges.value[row] = False
    return edges
