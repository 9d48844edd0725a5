"""What the model gains over having none, or over today's estimate."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.arrays import Floats, Mask
from stackcp.diagnostics.contest import FEWEST_TEST_ROWS, contest, paired_ratio
from stackcp.diagnostics.sentences import gains_nothing
from stackcp.evaluation.analysis import Analysis
from stackcp.reporting.story import speech
from stackcp.reporting.story.slides import Bar, Bars, Slide, Tone
from stackcp.reporting.story.teller import Teller
from stackcp.tables.table import kind_of
from stackcp.tasks.forecasting.analysis import BacktestAnalysis, BacktestIntervalTrial


def estimate_columns(analysis: Analysis) -> list[str]:
    """The columns that could hold today's estimate of the target."""
    settings, rows = analysis.settings, analysis.test_rows
    others = [name for name in rows if name not in (settings.target, settings.time)]
    return [name for name in others if could_be_estimate(analysis, rows[name])]


def could_be_estimate(analysis: Analysis, column: pd.Series) -> bool:
    if analysis.settings.task == "regression":
        return kind_of(column) == "number" and bool(np.isfinite(column).any())
    known = set(map(text.label_text, pd.unique(analysis.y_test)))
    return not known.isdisjoint(map(text.label_text, column.dropna().unique()[:100]))


def _errors(analysis: Analysis, guesses: np.ndarray) -> Floats:
    if analysis.settings.task == "regression":
        return np.abs(guesses.astype(float) - analysis.y_test)
    ours, truth = (pd.Series(each).map(text.label_text) for each in (guesses, analysis.y_test))
    return (ours != truth).to_numpy(float)


def _without_a_model(teller: Teller) -> tuple[np.ndarray, str]:
    """The best guesses that need no model, and what they are."""
    analysis, guesses = teller.analysis, []
    if isinstance(analysis, BacktestAnalysis):
        backtest = analysis.backtest
        if not isinstance(backtest, BacktestIntervalTrial):
            recent = backtest.stream.anchors[backtest.tested].argmax(axis=1)
            return analysis.classes[recent], "giving the answer that was commonest lately"  # type: ignore[attr-defined]
        naive = backtest.stream.naive[backtest.tested, int(backtest.baseline_is_seasonal)]
        which = (
            "the value a season before" if backtest.baseline_is_seasonal else "the last known value"
        )
        return backtest.scale.backward(naive), f"repeating {which}"
    for trial in analysis.trials:
        known = pd.Series(trial.y_train)
        guesses += [known.median() if teller.is_numeric else known.mode()[0]] * len(trial.y_test)
    usual = f"typical {teller.target}" if teller.is_numeric else "commonest answer"
    return np.array(guesses), f"giving every {teller.noun} the {usual}"


def _lead(analysis: Analysis, ours: Floats, theirs: Floats, rows: Mask) -> int | None:
    """1 if ours are clearly lower, -1 if clearly higher, else 0. None if the test is small."""
    rows = rows & analysis.counted
    if analysis.independent_rows * rows.sum() / analysis.counted.sum() < FEWEST_TEST_ROWS:
        return None
    spells = None if analysis.spells is None else analysis.spells[rows]
    # A shift keeps the ratio defined where one side makes no error at all.
    shift = 0.01 * (ours[rows].mean() + theirs[rows].mean())
    ratio = paired_ratio(ours[rows] + shift, theirs[rows] + shift, np.mean, spells)
    return ratio.lead if ratio else 0


def _by_errors(teller: Teller, estimate: str | None) -> Slide:
    analysis, (plain, meaning) = teller.analysis, _without_a_model(teller)
    rows, other = np.ones(len(plain), bool), "with no model"
    errors = {"With no model": _errors(analysis, plain)}
    lines = [f"“No model” means {meaning}."]
    if estimate:
        column = analysis.test_rows[estimate]
        rows = (np.isfinite(column) if teller.is_numeric else column.notna()).to_numpy()
        errors["Today"], other = _errors(analysis, column.to_numpy()), "today"
        used = ", which the model also uses" * (estimate in analysis.settings.predictors)
        lines.insert(0, f"“Today” is {teller.name(estimate)}{used}.")
        if not rows.all():
            lines.append(f"These figures are for the {teller.cases(int(rows.sum()))} that have it.")
    theirs, errors["With the model"] = (
        [*errors.values()][-1],
        _errors(analysis, analysis.predictions),
    )
    means = {name: float(each[rows].mean()) for name, each in errors.items()}
    if teller.is_numeric:
        say, title = speech.together([0, *means.values()], teller.presentation.unit), "Average miss"
        said = {name: teller.say(mean) for name, mean in means.items()}
        if len(set(said.values())) < len(said):
            said = {name: say(mean) for name, mean in means.items()}
        opening = "The best guess is off by {} on average"
    else:
        said = {
            name: speech.share(int(each[rows].sum()), int(rows.sum()))
            for name, each in errors.items()
        }
        title, opening = "Best guesses that were wrong", "{} best guesses are wrong"
    *_, before, after = said.values()
    judged = {
        1: "That gain is more than luck explains.",
        0: "That is no clear gain: luck could explain the difference.",
        -1: "The model does worse, by more than luck explains.",
        None: "The test is too small to tell whether the difference is more than luck.",
    }[_lead(analysis, errors["With the model"], theirs, rows)]
    tones: dict[str, Tone] = {"With no model": "plain", "Today": "second"}
    bars = [Bar(name, means[name], said[name], tones.get(name, "main")) for name in errors]
    return Slide(
        "gain",
        f"{opening.format(after)}, against {before} {other}",
        (judged, *lines),
        (Bars(title, tuple(bars)),),
        (f"All were scored on the same {teller.nouns}, by their single best guess.",),
    )


def _by_widths(teller: Teller) -> Slide | None:
    """Only where the model's ranges are clearly narrower, at the same rate of hits too."""
    analysis, alpha = teller.analysis, teller.alpha
    found = contest(analysis, "stacked", "baseline", alpha)
    theirs, ours = (analysis.typical_size(method, alpha) for method in ("baseline", "stacked"))
    unfair = teller.outcome.falls_short or gains_nothing(analysis, alpha, found)
    if unfair or min(found.lead, found.size_lead) < 1 or not ours < theirs < math.inf:
        return None
    say: Callable[[float], str] = teller.say
    if say(ours) == say(theirs):
        say = speech.together([ours, theirs], teller.presentation.unit)
    covered = analysis.outcome("baseline", alpha).covered
    alone = speech.times(int(covered.sum()), len(covered))
    bars = (
        Bar("With no model", theirs, say(theirs), "plain"),
        Bar("With the model", ours, say(ours)),
    )
    meaning = f"quoting every {teller.noun} the same range, from past {teller.nouns}"
    if isinstance(analysis, BacktestAnalysis):
        meaning = f"{_without_a_model(teller)[1]}, with a margin"
    return Slide(
        "gain",
        f"A typical range is {say(ours)} wide, against {say(theirs)} with no model",
        (f"“No model” means {meaning}. That was right {alone}; the model, {teller.achieved}.",),
        (Bars("Width of a typical range", bars),),
        (
            "A wide enough range is always right. The gain is in making it narrow.",
            "The gain remains when both are right equally often, and is more than luck explains.",
        ),
    )


def gain_slide(teller: Teller) -> Slide:
    analysis, estimate = teller.analysis, teller.presentation.estimate
    if estimate == analysis.settings.target or estimate not in analysis.table.frame:
        estimate = None
    if estimate and could_be_estimate(analysis, analysis.test_rows[estimate]):
        return _by_errors(teller, estimate)
    return (_by_widths(teller) if teller.is_numeric else None) or _by_errors(teller, None)
