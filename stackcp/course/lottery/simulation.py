"""The law that the browser's samples are drawn against."""

from typing import NamedTuple

import numpy as np

from stackcp.conformal.metrics import coverage_band, coverage_law

ALPHA = 0.1
SIZES = (10, 20, 50, 100, 200, 500, 1000, 2000)
NOISE = 5.0  # the standard deviation of the model's errors, in minutes
_MOST_BINS, _USUAL_START, _RARE = 200, 0.7, 0.001


class Bins(NamedTuple):
    per: int  # counts of covered rows to a bin; were they unequal, the bars would show false teeth
    law: list[float]  # the chance of each bin
    start: float  # the lowest coverage worth drawing; the same for most sizes, to compare them


def bins(n: int, m: int) -> Bins:
    law, per = coverage_law(ALPHA, n, m), max(1, m // _MOST_BINS)
    start = min(_USUAL_START, float(np.searchsorted(np.cumsum(law), _RARE)) / m)
    return Bins(per, np.bincount(np.arange(m + 1) // per, law).tolist(), start)


def usual_range(n: int, m: int) -> tuple[float, float]:
    """The coverage of at least 95 in 100 samples."""
    return coverage_band(ALPHA, n, m)


def chance_below_target(n: int, m: int) -> float:
    return float(coverage_law(ALPHA, n, m)[np.arange(m + 1) < round((1 - ALPHA) * m, 9)].sum())
