"""The sentences that state a result. They are as plain about a loss as about a win."""

from dataclasses import dataclass

import numpy as np

from stackcp import text
from stackcp.analysis.results import METHODS, Analysis
from stackcp.arrays import Floats

_RESAMPLES, _MOST_ROWS = 400, 10_000


@dataclass(frozen=True)
class Ratio:
    """Stacked over a rival, with a 95% interval from resampling the test rows in pairs."""

    value: float
    low: float
    high: float

    @property
    def is_noise(self) -> bool:
        return self.low <= 1 <= self.high


def median_ratio(ours: Floats, theirs: Floats) -> Ratio | None:
    """None where a median is zero or infinite."""
    if not all(0 < np.median(sizes) < np.inf for sizes in (ours, theirs)):
        return None
    value, rows = float(np.median(ours) / np.median(theirs)), min(len(ours), _MOST_ROWS)
    rng, ratios = np.random.default_rng(0), np.empty(_RESAMPLES)
    with np.errstate(divide="ignore", invalid="ignore"):
        for resample in range(_RESAMPLES):
            drawn = rng.integers(len(ours), size=rows)
            ratios[resample] = np.median(ours[drawn]) / np.median(theirs[drawn])
    ends = np.nanquantile(ratios, [0.025, 0.975], method="nearest")
    low, high = value + (ends - value) * np.sqrt(rows / len(ours))
    return Ratio(value, float(low), float(high))


def coverage_sentence(analysis: Analysis, alpha: float) -> str:
    covered = analysis.outcome("stacked", alpha).covered
    tally = f"{covered.sum()} of {len(covered)}"
    if len(covered) > 100:
        # Rounding must not claim a clean sheet.
        tally = f"{min(round(100 * covered.mean()), 100 if covered.all() else 99)} of 100"
    return f"{tally} true values fell inside their interval."


def width_sentence(analysis: Analysis, alpha: float) -> str:
    ours, theirs = (analysis.outcome(method, alpha).sizes for method in ("stacked", "cqr"))
    ratio = median_ratio(ours, theirs)
    if ratio is None:
        return (
            f"The typical width is {text.number(np.median(ours))}, "
            f"and CQR's is {text.number(np.median(theirs))}."
        )
    if ratio.is_noise or abs(ratio.value - 1) < 0.005:
        return "The typical interval is about as wide as CQR's: the difference is within noise."
    direction = "narrower" if ratio.value < 1 else "wider"
    return f"The typical interval is {abs(ratio.value - 1):.0%} {direction} than CQR's."


def coverage_caution(analysis: Analysis, method: str, alpha: float) -> str | None:
    outcome = analysis.outcome(method, alpha)
    if outcome.quality.coverage >= outcome.band[0]:
        return None
    return (
        f"{METHODS[method]} covered {text.percent(outcome.quality.coverage)}, which is further "
        f"below the {text.level(alpha)} target than chance usually explains. "
        "Its intervals may be too narrow."
    )


def cautions(analysis: Analysis, methods: list[str], alpha: float) -> list[str]:
    found = []
    for method in methods:
        found += [
            *analysis.outcome(method, alpha).cautions,
            coverage_caution(analysis, method, alpha),
        ]
    return [caution for caution in found if caution]


def comparison_sentence(analysis: Analysis, alpha: float) -> str:
    qualities = {method: analysis.outcome(method, alpha).quality for method in METHODS}
    narrowest = min(qualities, key=lambda method: qualities[method].width_median)
    best = min(qualities, key=lambda method: qualities[method].interval_score)
    if np.isinf(qualities[narrowest].width_median):
        return f"There are too few rows for any method to reach {text.level(alpha)} coverage."
    opening = f"At {text.level(alpha)}, {METHODS[narrowest]} has the narrowest typical interval"
    if np.isinf(qualities[best].interval_score):
        return f"{opening}."
    rest = "and the best score" if best == narrowest else f"but {METHODS[best]} has the best score"
    return f"{opening}, {rest} once misses are counted."


def cap_notes(analysis: Analysis) -> list[str]:
    ends = zip(analysis.settings.bounds, analysis.scale.bounds or (None, None), strict=True)
    return [
        f"Intervals stop at {text.number(cap)}: many training values sit there, and none beyond. "
        "To let them pass it, set a bound of your own."
        for known, cap in ends
        if known is None and cap is not None
    ]
