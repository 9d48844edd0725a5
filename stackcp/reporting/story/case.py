"""One real case: a test row, answered by the model that had not seen it."""

import numpy as np

from stackcp import text
from stackcp.arrays import Floats
from stackcp.diagnostics.groups import written
from stackcp.evaluation.analysis import Analysis
from stackcp.reporting.story import speech
from stackcp.reporting.story.dots import dot_levels, dotplot, past_sentence
from stackcp.reporting.story.drivers import ranked_columns
from stackcp.reporting.story.slides import Part, Slide, Tally, Tone
from stackcp.reporting.story.teller import Teller
from stackcp.tasks.classification.analysis import SetAnalysis
from stackcp.tasks.forecasting.analysis import BacktestAnalysis, BacktestIntervalTrial
from stackcp.tasks.regression.analysis import IntervalTrial

_TONES: tuple[Tone, ...] = ("main", "second", "third", "fourth")


def chosen_case(analysis: Analysis, row: int | None) -> int:
    """A place among the test rows. The default takes no notice of whether it was a hit."""
    if len(places := np.flatnonzero(analysis.tested == row)):
        return int(places[0])
    if isinstance(analysis, BacktestAnalysis):
        return len(analysis.tested) - 1
    ranks = (
        analysis.chances.max(axis=1) if isinstance(analysis, SetAnalysis) else analysis.predictions
    )
    return int(np.argsort(ranks, kind="stable")[len(ranks) // 2])


def _quantiles(analysis: Analysis, place: int, count: int) -> Floats:
    for trial in analysis.trials:
        if place < len(trial.y_test):
            break
        place -= len(trial.y_test)
    if isinstance(trial, IntervalTrial):
        row = trial.evidence.test.take(np.array([place]))
        return trial.level.quantiles(row, dot_levels(count))[0]
    assert isinstance(trial, BacktestIntervalTrial)
    # A walk has no distribution, but each pair of dots is the ends of one tracked interval.
    alphas = np.round(2 * dot_levels(count)[: count // 2], 6).tolist()
    ends = analysis.remembered(
        "dots",
        count,
        lambda: np.hstack([trial.regions("stacked", a, slice(None))[0] for a in alphas]),
    )
    return np.sort(ends[place])


def _subject(teller: Teller, place: int) -> tuple[str, str]:
    """What to call the case, and the facts that describe it."""
    analysis = teller.analysis
    settings, row = analysis.settings, analysis.table.frame.iloc[analysis.tested[place]]
    if isinstance(analysis, BacktestAnalysis):
        which = f", {speech.short(written(row[settings.series]), 24)}" if settings.series else ""
        ahead = text.count(analysis.backtest.clock.horizon, analysis.calendar.noun)
        when = analysis.calendar.write(row[settings.time])
        return f"For {when}{which}", f"This forecast was made {ahead} earlier."
    known = row[ranked_columns(analysis)].dropna()[:3]
    facts = [f"{teller.name(name)}: {speech.short(written(v), 20)}" for name, v in known.items()]
    return f"This {teller.noun}", speech.capital("; ".join(facts) + ".") if facts else ""


def _of_a_number(teller: Teller, place: int) -> Slide:
    analysis, presentation = teller.analysis, teller.presentation
    limits, truth = teller.outcome.regions[place], float(analysis.y_test[place])
    quantiles, (subject, facts) = (
        _quantiles(analysis, place, presentation.dots),
        _subject(teller, place),
    )
    say = speech.together([*limits, truth], presentation.unit)
    verdict = "inside the range" if teller.outcome.covered[place] else "outside the range: a miss"
    lines, pictures = [facts, f"The real {teller.target} was {say(truth)}, {verdict}."], []
    if np.isfinite(quantiles).all():
        pictures = [
            dotplot(
                quantiles, limits, teller.axis, presentation.unit, presentation.threshold, truth
            )
        ]
        lines += [
            f"Each dot is one of {presentation.dots} equally likely outcomes, as the model saw "
            "them."
        ]
        if presentation.threshold is not None:
            lines += [past_sentence(pictures[0], presentation.threshold, presentation.unit)]
    return Slide(
        "case",
        f"{subject}: {speech.between(limits[0], limits[1], say)}",
        tuple(filter(None, lines)),
        tuple(pictures),
        (
            f"This is row {analysis.tested[place] + 1:,} of the table. The model had not seen it.",
            "The dots pile up where the outcome is most likely. The bar beneath them is the range "
            f"that we would quote; such ranges are meant to be right {teller.promised}.",
            "One case proves nothing either way. The test on all of them comes next.",
        ),
    )


def _of_a_label(teller: Teller, analysis: SetAnalysis, place: int) -> Slide:
    count, (subject, facts) = teller.presentation.dots, _subject(teller, place)
    order = np.argsort(-analysis.chances[place], kind="stable")
    names = [teller.answer(label) for label in analysis.classes[order]]
    kept = [name for name, k in zip(names, teller.outcome.regions[place][order], strict=True) if k]
    chances = analysis.chances[place][order]
    # Where there are colours enough, each answer keeps its own on every slide.
    tones = [_TONES[label] for label in order] if len(order) <= len(_TONES) else list(_TONES)
    parts = [
        Part(f"{name}: {marks}", int(marks), tone)
        for name, marks, tone in zip(
            [*names[:4], "Any other"],
            speech.whole_shares([*chances[:4], chances[4:].sum()][: len(names)], count),
            [*tones, "plain"],
            strict=False,
        )
        if marks
    ]
    if len(kept) == 1:
        heading = f"{subject}: {kept[0]}"
    elif teller.is_yes_or_no or not kept:
        heading = f"{subject} needs a person's look"
    else:
        heading = f"{subject}: {text.listing(kept, 3).replace(' and ', ' or ')}"
    missed = ", which the model had ruled out" * (not teller.outcome.covered[place])
    lines = (
        facts,
        f"Of {count} {teller.nouns} like it, the model expects about {parts[0].marks} to be "
        f"{names[0]}.",
        f"The real {teller.target} was {teller.answer(analysis.y_test[place])}{missed}.",
    )
    script = (
        f"This is row {analysis.tested[place] + 1:,} of the table. The model had not seen it.",
        "Each dot is one equally likely outcome. An answer with no dot is still possible.",
    )
    return Slide("case", heading, tuple(filter(None, lines)), (Tally(tuple(parts)),), script)


def case_slide(teller: Teller) -> Slide:
    analysis = teller.analysis
    place = chosen_case(analysis, teller.presentation.case)
    if isinstance(analysis, SetAnalysis):
        return _of_a_label(teller, analysis, place)
    return _of_a_number(teller, place)
