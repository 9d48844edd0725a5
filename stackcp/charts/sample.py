"""Which test rows a chart shows, and in what order."""

import numpy as np

from stackcp.analysis.results import Analysis
from stackcp.arrays import Indices
from stackcp.verdicts.wording import words_for


def orders(analysis: Analysis) -> list[str]:
    return [
        "Prediction",
        words_for(analysis).truth.capitalize(),
        words_for(analysis).size.capitalize(),
        "Unsorted",
    ]


def sample_rows(analysis: Analysis, alpha: float, order: str, draw: int, shown: int) -> Indices:
    rows = np.random.default_rng(draw).permutation(len(analysis.y_test))[:shown]
    keys = analysis.predictions, analysis.y_test, analysis.outcome("stacked", alpha).sizes
    key = dict(zip(orders(analysis), keys, strict=False)).get(order)
    return rows if key is None else rows[np.argsort(key[rows], kind="stable")]


def sample_title(rows: Indices, order: str) -> str:
    return f"{len(rows)} random test rows" + f", sorted by {order.lower()}" * (order != "Unsorted")
