"""How good a set of intervals is. `limits` is always an array (m, 2)."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from stackcp import text
from stackcp.arrays import Floats, Mask
from stackcp.conformal.ranks import conformal_rank


@dataclass(frozen=True)
class Quality:
    """One row of the paper's Table 1, and the interval score."""

    coverage: float
    width_q1: float
    width_median: float
    width_q3: float
    interval_score: float


def covers(limits: Floats, y: Floats) -> Mask:
    return (limits[:, 0] <= y) & (y <= limits[:, 1])


def widths(limits: Floats) -> Floats:
    return limits[:, 1] - limits[:, 0]


def interval_scores(limits: Floats, y: Floats, alpha: float) -> Floats:
    """Winkler's score of each row: its width, plus 2/α times the distance of a miss."""
    miss = np.maximum(limits[:, 0] - y, 0) + np.maximum(y - limits[:, 1], 0)
    return widths(limits) + 2 / alpha * miss


def width_quartiles(limits: Floats) -> Floats:
    width = widths(limits)
    levels = [0.25, 0.5, 0.75]
    # Interpolating next to an infinite width gives NaN; the wider neighbour is the answer there.
    with np.errstate(invalid="ignore"):
        quartiles = np.quantile(width, levels)
    return np.where(np.isnan(quartiles), np.quantile(width, levels, method="higher"), quartiles)


def quality(limits: Floats, y: Floats, alpha: float) -> Quality:
    q1, median, q3 = width_quartiles(limits).tolist()
    score = float(interval_scores(limits, y, alpha).mean())
    return Quality(float(covers(limits, y).mean()), q1, median, q3, score)


def coverage_law(alpha: float, n_scores: int, n_test: int) -> Floats:
    """The chance that split conformal covers 0, 1, ..., n_test rows: a beta-binomial law.

    It counts the luck of the rows that set the threshold as well as that of the test rows.
    """
    rank, covered = conformal_rank(n_scores, alpha), np.arange(n_test + 1)
    if rank > n_scores:
        return (covered == n_test).astype(float)
    return stats.betabinom.pmf(covered, n_test, rank, n_scores + 1 - rank)


def coverage_band(alpha: float, n_scores: int, n_test: int) -> tuple[float, float]:
    """Where the test coverage of a valid method falls in 95% of samples."""
    below = np.cumsum(coverage_law(alpha, n_scores, n_test))
    low, high = np.searchsorted(below, [0.025, 0.975]) / n_test
    return float(low), float(high)


def quantile_scores(limits: Floats, y: Floats, alpha: float, side: str) -> Floats:
    """For one limit: the room that it leaves, or (1 − α)/α times the distance of a miss."""
    room = limits[:, 1] - y if side == "upper" else y - limits[:, 0]
    return np.where(room >= 0, room, -room * (1 - alpha) / alpha)


def excess_width(typical: float, values: Floats) -> str:
    """Half a sentence, if a typical width is over twice the span of all known values."""
    if not 0 < 2 * np.ptp(values) < typical < np.inf:
        return ""
    return (
        f"a typical range is {text.number(typical)} wide, though all known values lie between "
        f"{text.amount(values.min(), '')} and {text.amount(values.max(), '')}"
    )
