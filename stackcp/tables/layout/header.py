"""Which row of a grid names the columns."""

import re

import numpy as np

from stackcp.tables.layout.edges import EDGE, Edges


def header_position(edges: Edges) -> tuple[int, bool]:
    """The table's first row, and whether that is a header."""
    fill = edges.filled.sum(axis=1)
    top = range(min(EDGE, len(edges)))
    enough = min(max(2, 0.6 * np.median(fill)), fill.max())
    full = [row for row in top if fill[row] >= enough] or [0]
    labels = [
        row for row in full[:-1] if re.search(r"^(# |//)|:$", edges.text[row][edges.filled[row]][0])
    ]
    full = [
        row for row in full if row not in labels or fill[row] > max(2, np.median(fill) - 1)
    ] or full

    def is_data(row: int) -> bool:
        if not edges.valued.any():
            return row > full[0] or bool(edges.recurs(row).mean() > 0.5 and len(edges) > 2)
        words, values = (judged[row][edges.valued].sum() for judged in (edges.word, edges.value))
        return bool(values and not words)

    def is_header(row: int) -> bool:
        return bool(edges.word[row][edges.valued].any() or not edges.valued.any())

    # A line such as "Year, 2024" above the header looks like data, but is short.
    data = next((row for row in full if is_data(row) and fill[row] >= np.median(fill)), len(edges))
    above = [row for row in full if row < data and not is_data(row) and is_header(row)]
    if not above:
        return full[0], False

    def merit(row: int) -> tuple[int, bool]:
        blank_corner = not edges.filled[row][edges.filled.mean(axis=0).round().argmax()]
        names = int(edges.word[row].sum() + edges.value[row][~edges.valued].sum())
        # The names of a title's row are usually cut off from the table by an empty line.
        return names + blank_corner, edges.adjoins(row)

    best = max(above, key=merit)
    # Names that are numbers lose to no row of data that happens to hold a stray word.
    return (
        above[0] if edges.value[best][edges.valued].any() and fill[above[0]] >= fill[best] else best
    ), True
