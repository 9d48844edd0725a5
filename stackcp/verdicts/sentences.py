"""The sentences that state a result. They are as plain about a loss as about a win."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from stackcp import text
from stackcp.analysis.results import Analysis
from stackcp.arrays import Floats
from stackcp.verdicts.wording import words_for

_RESAMPLES, _MOST_ROWS = 300, 5_000


@dataclass(frozen=True)
class Ratio:
    """Stacked over a rival, with a 95% interval from resampling the test rows in pairs."""

    value: float
    low: float
    high: float

    @property
    def is_noise(self) -> bool:
        return self.low <= 1 <= self.high or abs(self.value - 1) < 0.005


def paired_ratio(ours: Floats, theirs: Floats, statistic: Callable[[Floats], Any]) -> Ratio | None:
    """None where the statistic is zero or infinite."""
    if not all(0 < statistic(values) < np.inf for values in (ours, theirs)):
        return None
    value, rows = float(statistic(ours) / statistic(theirs)), min(len(ours), _MOST_ROWS)
    draws = np.random.default_rng(0).integers(len(ours), size=(_RESAMPLES, rows))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = [statistic(ours[drawn]) / statistic(theirs[drawn]) for drawn in draws]
    ends = np.nanquantile(ratios, [0.025, 0.975], method="nearest")
    # Resamples smaller than the test set spread further, by the root of the ratio of sizes.
    low, high = value + (ends - value) * np.sqrt(rows / len(ours))
    return Ratio(value, float(low), float(high))


def size_ratio(analysis: Analysis, alpha: float) -> Ratio | None:
    ours, theirs = (analysis.outcome(method, alpha).sizes for method in ("stacked", analysis.rival))
    return paired_ratio(ours, theirs, analysis.typical)


def tally(analysis: Analysis, alpha: float) -> tuple[int, int]:
    """Hits and tries, scaled to 100 if there are more. Rounding never claims a clean sheet."""
    covered = analysis.outcome("stacked", alpha).covered
    if len(covered) <= 100:
        return int(covered.sum()), len(covered)
    return min(round(100 * covered.mean()), 100 if covered.all() else 99), 100


def coverage_sentence(analysis: Analysis, alpha: float) -> str:
    (hits, tries), words = tally(analysis, alpha), words_for(analysis)
    return f"{hits} of {tries} {words.truth}s fell inside their {words.region}."


def size_sentence(analysis: Analysis, alpha: float, region: str = "", rival: str = "") -> str:
    ratio, words = size_ratio(analysis, alpha), words_for(analysis)
    region, rival = region or words.region, rival or analysis.methods[analysis.rival]
    if analysis.outcome("stacked", alpha).falls_short:
        return (
            f"The {text.level(alpha)} target was missed, so comparing {words.size}s would mislead."
        )
    if ratio is None:
        ours, theirs = (
            text.number(analysis.typical_size(m, alpha)) for m in ("stacked", analysis.rival)
        )
        return f"The typical {words.size} is {ours}, and {rival}'s is {theirs}."
    if ratio.is_noise:
        return f"The typical {region} is about the same {words.size} as {rival}'s, within noise."
    direction = words.smaller if ratio.value < 1 else words.larger
    excuse = ", which missed the target" * analysis.outcome(analysis.rival, alpha).falls_short
    # Rounding claims neither a tie nor a size of zero.
    gap = max(abs(max(ratio.value, 0.01) - 1), 0.01)
    return f"The typical {region} is {gap:.0%} {direction} than {rival}'s{excuse}."


def cautions(analysis: Analysis, methods: Iterable[str], alpha: float) -> list[str]:
    outcomes = {analysis.methods[method]: analysis.outcome(method, alpha) for method in methods}
    found = [caution for outcome in outcomes.values() for caution in outcome.cautions]
    if short := [
        f"{name} covered {text.percent(outcome.coverage)}"
        for name, outcome in outcomes.items()
        if outcome.falls_short
    ]:
        found.append(
            f"{text.listing(short)}, which is further below the {text.level(alpha)} target than "
            "chance usually explains."
        )
    return found


def comparison_sentence(analysis: Analysis, alpha: float) -> str:
    """A method that misses the target wins nothing by being small."""
    words, names, opening = words_for(analysis), analysis.methods, f"At {text.level(alpha)},"
    sound = [method for method in names if not analysis.outcome(method, alpha).falls_short]
    ranked = sorted(sound, key=lambda method: analysis.typical_size(method, alpha))
    if not ranked:
        return f"{opening} every method missed the target."
    if np.isinf(analysis.typical_size(ranked[0], alpha)):
        return f"{opening} no method met the target with finite {words.region}s."
    if len(ranked) == 1:
        return f"{opening} only {names[ranked[0]]} met the target."
    first, second = (analysis.outcome(method, alpha).sizes for method in ranked[:2])
    ratio, fair = paired_ratio(first, second, analysis.typical), len(ranked) == len(names)
    if ratio and ratio.is_noise:
        return (
            f"{opening} {names[ranked[0]]} and {names[ranked[1]]} tie on {words.size}: "
            "the difference is within noise."
        )
    others = "the other methods" if fair else "the others that met the target"
    return f"{opening} {names[ranked[0]]} has {words.smaller} {words.region}s than {others}."


def guarantee(analysis: Analysis, alpha: float) -> list[str]:
    """What the coverage target promises, given how the rows were split."""
    settings, level = analysis.settings, text.level(alpha)
    found = [
        f"The {level} is an average over many cases: some kinds of case will be missed more often."
    ]
    if settings.time:
        found.append(
            f"The test used the latest rows by {settings.time}. Nothing is guaranteed about the "
            "future: the result shows how the recent past went, and may not last if things change."
        )
    if settings.group:
        tested = text.count(analysis.test_rows[settings.group].nunique(dropna=False), "value")
        found.append(
            f"The test used {tested} of {settings.group} that the model had never seen. Nothing "
            "is guaranteed for new ones: the result is an estimate, and with few of them luck "
            "counts for more than the error bands show."
        )
    if not (settings.time or settings.group):
        found.append("It holds, approximately, only for new cases that are like those in the data.")
    return found


def noise_sentences(analysis: Analysis, alpha: float) -> list[str]:
    """Paired comparisons with the rival, on the same test rows."""
    ours, theirs = (analysis.outcome(method, alpha) for method in ("stacked", analysis.rival))
    ratios = {words_for(analysis).typical_size: size_ratio(analysis, alpha)}
    if words_for(analysis).loss:
        ratios[words_for(analysis).loss.capitalize()] = paired_ratio(
            ours.losses, theirs.losses, np.mean
        )
    found = []
    for name, ratio in ratios.items():
        if ratio is None:
            found.append(f"{name}: it cannot be compared, as one side is zero or infinite.")
            continue
        verdict = "clearly better" if ratio.value < 1 else "clearly worse"
        if ratio.is_noise:
            verdict = "within noise"
        elif (
            name == words_for(analysis).typical_size
            and (ours if ratio.value < 1 else theirs).falls_short
        ):
            verdict = (
                f"no fair match, as the {words_for(analysis).smaller} method missed the target"
            )
        span = f"{ratio.low - 1:+.0%} to {ratio.high - 1:+.0%}"
        found.append(f"{name}: {ratio.value - 1:+.0%} (95% interval {span}), which is {verdict}.")
    return [*found, "This counts the luck of the test rows. Other splits also count the fit's."]


def repeats_sentence(analysis: Analysis) -> str:
    found, words = analysis.findings["repeats"], words_for(analysis)
    splits, rival = found["splits"], analysis.methods[analysis.rival]
    coverage = text.percent(float(np.mean([split["stacked"]["coverage"] for split in splits])))
    opening = (
        f"Over {len(splits)} splits at {text.level(found['alpha'])}, coverage averaged {coverage}."
    )
    sizes = [(split["stacked"]["size"], split[analysis.rival]["size"]) for split in splits]
    if not all(ours and theirs for ours, theirs in sizes):
        return opening
    logs = np.log([ours / theirs for ours, theirs in sizes])
    # Splits share rows, so their spread understates the noise (Nadeau and Bengio's correction).
    overlap = len(analysis.y_test) / analysis.n_train
    error = logs.std(ddof=1) * np.sqrt(1 / len(logs) + overlap) * stats.t.ppf(0.975, len(logs) - 1)
    verdict = "more than noise" if abs(logs.mean()) > error else "within noise"
    return (
        f"{opening} Stacked was {words.smaller} than {rival} in {(logs < 0).sum()} of them. "
        f"The mean difference, {np.expm1(logs.mean()):+.0%}, is {verdict}."
    )
