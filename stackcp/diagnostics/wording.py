"""The words and remarks that differ between intervals and label sets."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.trial import Trial
from stackcp.tasks.classification.analysis import SetAnalysis, size_shares
from stackcp.tasks.forecasting.analysis import BacktestAnalysis, BacktestIntervalTrial
from stackcp.tasks.regression.analysis import IntervalAnalysis

_SIZE_NAMES = ("no answer", "one answer", "two", "three or more")


@dataclass(frozen=True)
class Words:
    region: str
    plain_region: str  # for people who have never heard of the other word
    truth: str
    size: str
    typical_size: str
    smaller: str
    larger: str
    loss: str
    error: str  # of a single learner
    rival: str
    baseline: str
    comparison_note: str
    figures: dict[str, tuple[str, Callable[[float], str]]]  # each one's title and format
    size_unit: str = ""  # if it is not the target's


_WORDS = {
    "regression": Words(
        region="interval",
        plain_region="range",
        truth="true value",
        size="width",
        typical_size="Median width",
        smaller="narrower",
        larger="wider",
        loss="interval score",
        error="Root mean squared error",
        baseline="the usual range of the training values",
        rival="CQR (conformalized quantile regression)",
        comparison_note="The interval score is the mean width plus a penalty for each miss; lower "
        "is better. Split conformal and CV+ use the stack's own learners.",
        figures={
            "coverage": ("Coverage", text.percent),
            "width_q1": ("Width, 1st quartile", text.number),
            "width_median": ("Median width", text.number),
            "width_q3": ("Width, 3rd quartile", text.number),
            "interval_score": ("Interval score", text.number),
        },
    ),
    "classification": Words(
        region="set",
        plain_region="shortlist",
        truth="true label",
        size="size",
        typical_size="Mean set size",
        smaller="smaller",
        larger="larger",
        loss="",
        error="Share of rows given the wrong label",
        size_unit="answers",
        baseline="the commonest labels",
        rival="LAC (split conformal sets of the likeliest labels)",
        comparison_note="LAC and APS use the stack's own learners, and calibrate on one fold. LAC "
        "aims at small sets; APS spends larger ones on hard rows.",
        figures={
            "coverage": ("Coverage", text.percent),
            "size_mean": ("Mean set size", text.number),
            "single_share": ("One label", text.percent),
            "empty_share": ("Empty", text.percent),
        },
    ),
}


def words_for(analysis: Analysis) -> Words:
    words = _WORDS[analysis.settings.task]
    if not isinstance(analysis, BacktestAnalysis):
        return words
    if isinstance(backtest := analysis.backtest, BacktestIntervalTrial):
        return replace(
            words,
            baseline="the value a season before"
            if backtest.baseline_is_seasonal
            else "the last known value",
            comparison_note="The interval score is the mean width plus a penalty for each miss; "
            "lower is better. CQR and No model adapt their limits as the stack does. Fixed margin "
            "is the stack's forecast with limits that never adapt.",
        )
    note = "LAC weighs the stack's learners equally. Every method adapts its level in the same way."
    return replace(words, baseline="the labels that were common lately", comparison_note=note)


def comparison_note(analysis: Analysis, unit: str) -> str:
    has_unit = bool(unit) and analysis.settings.task == "regression"
    units = f"Widths and interval scores are in {unit}. " * has_unit
    return units + words_for(analysis).comparison_note


def _sizes_sentence(analysis: SetAnalysis, alpha: float) -> str:
    shares = size_shares(analysis.outcome("stacked", alpha).sizes)
    parts = [
        f"{_SIZE_NAMES[size]} for {max(shares[size], 0.01):.0%}"
        for size in (1, 2, 3, 0)
        if shares[size]
    ]
    first = parts[0].replace("two", "two answers").replace("more", "more answers")
    return f"It gives {text.listing([f'{first} of cases', *parts[1:]])}."


def _interval_notes(analysis: IntervalAnalysis) -> list[str]:
    trial: Trial = analysis.trials[0]
    if isinstance(trial, BacktestIntervalTrial):
        caps, reason = trial.scale.bounds, "the target counts things"
    else:
        caps = analysis.trials[0].level.scale.bounds
        reason = "many training values sit there, and none beyond"
    whole = ["Limits are rounded to whole numbers, which loses no coverage."]
    return whole * analysis.settings.whole_numbers + [
        f"Intervals stop at {text.number(cap)}: {reason}. A bound of your own overrides this."
        for known, cap in zip(analysis.settings.bounds, caps or (None, None), strict=True)
        if known is None and cap is not None
    ]


def _set_notes(analysis: SetAnalysis, alpha: float) -> list[str]:
    found = [_sizes_sentence(analysis, alpha)]
    if empty := int((analysis.outcome("stacked", alpha).sizes == 0).sum()):
        found.append(
            f"{text.count(empty, 'set is', 'sets are')} empty, and counted as missed. The "
            "model spends its allowed misses on the rows that it is least sure of; a higher "
            "coverage target fills them."
        )
    # A set could be empty only where the best guess alone is about as good as the target.
    if (
        not analysis.settings.allow_empty
        and (analysis.predictions == analysis.y_test).mean() > 1 - alpha
    ):
        found.append(
            "No set is left empty, so where the model is right more often than "
            "the target asks, coverage exceeds the target."
        )
    unseen = np.concatenate(
        [trial.y_test[~np.isin(trial.y_test, trial.classes)] for trial in analysis.trials]
    )
    if len(unseen):
        names = text.listing([repr(text.label_text(label)) for label in pd.unique(unseen)])
        found.append(
            f"No training row is labelled {names}, so {text.count(len(unseen), 'test row')} "
            "could not be covered."
        )
    return found


def notes(analysis: Analysis, alpha: float) -> list[str]:
    """What else a reader of the results should know."""
    if isinstance(analysis, SetAnalysis):
        return _set_notes(analysis, alpha)
    assert isinstance(analysis, IntervalAnalysis)
    return _interval_notes(analysis)


def region_cautions(regions: np.ndarray) -> list[str]:
    """What needs explaining about the regions of new rows."""
    if regions.dtype != bool or not (empty := int((~regions.any(axis=1)).sum())):
        return []
    return [
        f"{text.count(empty, 'set is', 'sets are')} empty: the model is least sure of those "
        "rows. A higher coverage target fills them."
    ]
