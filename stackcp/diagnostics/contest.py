"""Two methods on the same test rows: which is better, and whether the test can tell."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from stackcp.arrays import Floats, Indices
from stackcp.evaluation.analysis import Analysis

FEWEST_TEST_ROWS = 50  # at 90% that is five misses, too few to match coverage on
_RESAMPLES, _MOST_ROWS = 300, 5_000


@dataclass(frozen=True)
class Ratio:
    """One method over another, with a 95% interval from resampling the test rows in pairs."""

    value: float
    low: float
    high: float

    @property
    def is_noise(self) -> bool:
        return self.low <= 1 <= self.high or abs(self.value - 1) < 0.005

    @property
    def lead(self) -> int:
        """1 if the first method's figure is clearly lower, -1 if clearly higher, or else 0."""
        return 0 if self.is_noise else 1 if self.value < 1 else -1


def _draws(n_rows: int, spells: Indices | None) -> list[Indices]:
    """Rows that depend on each other are drawn in whole spells."""
    rng, rows = np.random.default_rng(0), min(n_rows, _MOST_ROWS)
    if spells is None:
        return list(rng.integers(n_rows, size=(_RESAMPLES, rows)))
    parts = np.split(np.arange(n_rows), np.flatnonzero(np.diff(spells)) + 1)
    drawn = rng.integers(len(parts), size=(_RESAMPLES, len(parts)))
    return [np.concatenate([parts[part] for part in each]) for each in drawn]


def _resampled(
    ratio: Callable[[Indices], float], n_rows: int, spells: Indices | None
) -> Ratio | None:
    with np.errstate(divide="ignore", invalid="ignore"):
        value = float(ratio(np.arange(n_rows)))
        if not 0 < value < np.inf:
            return None
        draws = _draws(n_rows, spells)
        ratios = np.nan_to_num([ratio(drawn) for drawn in draws], nan=1, posinf=np.inf)
    ends = np.quantile(ratios, [0.025, 0.975], method="nearest")
    # Resamples smaller than the test set spread further, by the root of the ratio of sizes.
    low, high = value + (ends - value) * np.sqrt(np.mean([*map(len, draws)]) / n_rows)
    return Ratio(value, float(low), float(high))


def paired_ratio(
    ours: Floats, theirs: Floats, statistic: Callable[[Floats], Any], spells: Indices | None = None
) -> Ratio | None:
    """None where the statistic is zero or infinite."""
    return _resampled(
        lambda rows: statistic(ours[rows]) / statistic(theirs[rows]), len(ours), spells
    )


def matched_ratio(analysis: Analysis, first: str, second: str, alpha: float) -> Ratio | None:
    """Typical sizes when each method's level is moved until it covers 1 − α of the test rows.

    A resample moves that level too, which is most of the noise.
    """
    curves = [analysis.curve(first), analysis.curve(second)]
    if not all(len(curve.alphas) for curve in curves):
        return None
    nearest = [int(np.abs(curve.coverages - (1 - alpha)).argmin()) for curve in curves]

    def ratio(rows: Indices) -> float:
        counts = np.bincount(rows, minlength=curves[0].covered.shape[1]) / len(rows)
        coverages = [curve.covered @ counts for curve in curves]
        wanted = min(1 - alpha, *(each.max() for each in coverages))
        ours, theirs = (
            curve.size_at(wanted, reached)
            * np.nan_to_num(
                analysis.typical(curve.sizes[at, rows]) / curve.typical_sizes[at], nan=1, posinf=1
            )
            for curve, reached, at in zip(curves, coverages, nearest, strict=True)
        )
        return ours / theirs

    rows, spells = curves[0].rows, analysis.spells
    return _resampled(ratio, len(rows), None if spells is None else spells[rows])


@dataclass(frozen=True)
class Contest:
    """Ratios are the first method's figure over the second's; None if there is none to give."""

    too_small: bool
    size: Ratio | None  # at matched coverage
    loss: Ratio | None  # the interval score; sets have none

    @property
    def size_lead(self) -> int:
        return self.size.lead if self.size else 0

    @property
    def goes_by_loss(self) -> bool:
        """Whether the interval score says something clear that the sizes do not."""
        return self.loss is not None and self.loss.lead not in (0, self.size_lead)

    @property
    def decisive(self) -> Ratio | None:
        """The ratio that settles it, if any does."""
        return self.loss if self.goes_by_loss else self.size if self.size_lead else None

    @property
    def lead(self) -> int:
        return self.decisive.lead if self.decisive else 0


def loss_ratio(analysis: Analysis, first: str, second: str, alpha: float) -> Ratio | None:
    """Of mean interval scores; sets have none."""

    def resample() -> Ratio | None:
        ours, theirs = (analysis.outcome(method, alpha).losses for method in (first, second))
        if ours is None or theirs is None:
            return None
        counted = analysis.counted
        return paired_ratio(ours[counted], theirs[counted], np.mean, analysis.spells)

    return analysis.remembered(("loss ratio", first, second), alpha, resample)


def size_ratio(analysis: Analysis, first: str, second: str, alpha: float) -> Ratio | None:
    """At matched coverage; None if either method's typical size is infinite."""
    if not all(np.isfinite(analysis.typical_size(method, alpha)) for method in (first, second)):
        return None
    return analysis.remembered(
        ("size ratio", first, second), alpha, lambda: matched_ratio(analysis, first, second, alpha)
    )


def contest(analysis: Analysis, first: str, second: str, alpha: float) -> Contest:
    if analysis.independent_rows < FEWEST_TEST_ROWS:
        return Contest(True, None, None)
    pair = analysis, first, second, alpha
    return Contest(False, size_ratio(*pair), loss_ratio(*pair))
