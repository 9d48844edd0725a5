"""The question and its answer, and how the model fared in the test."""

import math

import numpy as np

from stackcp import text
from stackcp.diagnostics.contest import FEWEST_TEST_ROWS
from stackcp.diagnostics.sentences import how_far
from stackcp.reporting.story import speech
from stackcp.reporting.story.slides import Bar, Bars, Part, Slide, Tally, Tone
from stackcp.reporting.story.teller import Teller
from stackcp.tasks.classification.analysis import SetAnalysis
from stackcp.tasks.forecasting.analysis import BacktestAnalysis


def _tally(names: list[str], counts: list[int], tones: list[Tone]) -> Tally:
    parts = zip(names, speech.marks_for(counts).tolist(), tones, strict=True)
    return Tally(tuple(Part(f"{name}: {n}", n, tone) for name, n, tone in parts if n))


def _decisions(teller: Teller, analysis: SetAnalysis) -> tuple[list[np.ndarray], Tally]:
    """The rows that were given each answer alone."""
    sets, alone = teller.outcome.regions, teller.outcome.sizes == 1
    decided = [alone & sets[:, place] for place in range(2)]
    names = [f"Decided {teller.answer(label)}" for label in analysis.classes]
    counts = [int(rows.sum()) for rows in (*decided, ~alone)]
    return decided, _tally([*names, "Need a look"], counts, ["main", "second", "plain"])


def _shortlists(teller: Teller) -> Tally:
    counts = np.bincount(np.minimum(teller.outcome.sizes, 3).astype(int), minlength=4)[[1, 2, 3, 0]]
    names = ["One answer", "Two answers", "Three or more", "No answer"]
    return _tally(names, counts.tolist(), ["main", "second", "third", "plain"])


def _settled(tally: Tally) -> int:
    return sum(
        part.marks for part in tally.parts if part.name.startswith(("Decided", "One answer"))
    )


def single_answers(count: int) -> str:
    return (
        f"{count:,} get a single answer" if count > 1 else f"{count or 'none'} gets a single answer"
    )


def answer_sentence(teller: Teller) -> str:
    """What the result means for the user. The Results page leads with it too."""
    analysis, outcome = teller.analysis, teller.outcome
    if teller.is_numeric:
        width = analysis.typical_size("stacked", teller.alpha)
        if not math.isfinite(width):
            return f"There is too little data for a range that is right {teller.promised}."
        return (
            f"The model gives {teller.target} as a range typically {teller.say(width)} wide, and "
            "in "
            f"the test that range was right {teller.achieved}."
        )
    assert isinstance(analysis, SetAnalysis)
    if not teller.is_yes_or_no:
        tally = _shortlists(teller)
        single = f"{_settled(tally)} in {tally.total} {teller.nouns} got a single answer"
        single = single if _settled(tally) else "it never held a single answer"
        return (
            f"The model gives a shortlist for {teller.target}: in the test it was right "
            f"{teller.achieved}, and {single}."
        )
    alone, tally = outcome.sizes == 1, _decisions(teller, analysis)[1]
    if not alone.any():
        return f"The model is too unsure to decide any {teller.noun} alone."
    wrong = speech.share(int((alone & ~outcome.covered).sum()), int(alone.sum()))
    return (
        f"The model can decide {_settled(tally)} in {tally.total} {teller.nouns} alone, and in "
        f"the test {wrong} of those decisions were wrong."
    )


def _tested_on(teller: Teller) -> str:
    analysis = teller.analysis
    if isinstance(analysis, BacktestAnalysis):
        steps = text.count(analysis.n_steps, analysis.calendar.noun)
        return f"We replayed the last {steps}, forecasting each {how_far(analysis)}."
    turns = ", taking turns so that the model never saw the one it was asked about"
    unseen = turns if analysis.settings.every_row else " that the model had never seen"
    return f"We tested it on {teller.cases(len(analysis.y_test))}{unseen}."


def opening_slide(teller: Teller, warnings: tuple[str, ...]) -> Slide:
    analysis = teller.analysis
    if isinstance(analysis, BacktestAnalysis):
        question = f"What will {teller.target} be, {how_far(analysis)}?"
    elif isinstance(analysis, SetAnalysis) and teller.is_yes_or_no:
        first, second = map(teller.answer, analysis.classes)
        question = f"Is {teller.target} {first} or {second}, and when can we be sure?"
    else:
        question = f"How closely can we predict each {teller.noun}'s {teller.target}?"
    facts = text.count(len(analysis.settings.predictors), "other fact")
    source = "its own past" if analysis.settings.horizon else f"{facts} about each {teller.noun}"
    script = f"The model predicts {teller.target} from {source}.", _tested_on(teller)
    return Slide("question", question, (answer_sentence(teller),), (), script, warnings)


def promise_slide(teller: Teller) -> Slide:
    outcome, analysis = teller.outcome, teller.analysis
    hits, tries = int(outcome.covered.sum()), len(outcome.covered)
    names = ["Right or passed on", "Wrong"] if teller.is_yes_or_no else ["Right", "Missed"]
    subject = (
        "It was right, or asked for a look,"
        if teller.is_yes_or_no
        else f"The {teller.region} was right"
    )
    low, high = (round(100 * end) for end in outcome.band)
    if outcome.falls_short:
        judged = ""
    elif analysis.independent_rows < FEWEST_TEST_ROWS:
        judged = f"So small a test says little: luck alone could give {low} to {high} in 100."
    elif outcome.coverage > outcome.band[1]:
        judged = "It did better than that."
    else:
        judged = f"That is in line with it: luck alone gives {low} to {high} in 100."
    each = f"Each mark is one {teller.noun}." if tries <= 100 else "Each mark is 1 in 100 of them."
    lines = f"The promise was {teller.promised}. {judged}".strip(), f"{_tested_on(teller)} {each}"
    return Slide(
        "promise",
        f"{subject} {teller.achieved}",
        lines,
        (_tally(names, [hits, tries - hits], ["main", "miss"]),),
        (
            f"In all, {hits:,} of {tries:,} were right.",
            "Some misses are part of the design: a promise to be right more often needs "
            + ("wider ranges." if teller.is_numeric else "more answers to be left open."),
        ),
        teller.missed_target,
    )


def _decision_slides(teller: Teller, analysis: SetAnalysis) -> list[Slide]:
    decided, tally = _decisions(teller, analysis)
    settled = _settled(tally)
    rest = (
        f"{tally.total - settled} need a person's look"
        if settled < tally.total
        else "none is passed on"
    )
    slides = [
        Slide(
            "decided",
            f"Of {teller.cases(tally.total)}, the model decides {settled}; {rest}",
            ("It decides only where the other answer would stand out among past cases.",),
            (tally,),
            (
                "Asking for fewer mistakes sends more of them to a person.",
                "The chances shown for a single case are a separate estimate. Near the border, a "
                "case that is passed on can have a higher stated chance than one that is decided.",
            ),
        )
    ]
    bars, said, lines = [], [], []
    for label, rows in zip(analysis.classes, decided, strict=True):
        name, made = teller.answer(label), int(rows.sum())
        if not made:
            lines.append(f"It never decided {name}.")
            continue
        wrong = int((rows & ~teller.outcome.covered).sum())
        # Both in 100, so that they can be compared; the lines give the counts.
        rate = speech.in_a_hundred(wrong, made)
        said.append(f"{name} was wrong {text.count(rate, 'time')} in 100")
        bars.append(Bar(name, wrong / made, f"{rate} in 100 wrong", "miss"))
        lines.append(f"Decided {name}: {teller.cases(made)}, {wrong:,} of them wrongly.")
    if bars:
        lines.append("The promise is about all cases together, not about each kind of decision.")
        script = ("The two kinds of mistake seldom cost the same. Ask which matters more here.",)
        picture = Bars("How often each decision was wrong", tuple(bars))
        slides.append(Slide("wrong", "; ".join(said), tuple(lines), (picture,), script))
    return slides


def label_slides(teller: Teller) -> list[Slide]:
    analysis = teller.analysis
    if not isinstance(analysis, SetAnalysis):
        return []
    if teller.is_yes_or_no:
        return _decision_slides(teller, analysis)
    tally = _shortlists(teller)
    return [
        Slide(
            "decided",
            f"Of {teller.cases(tally.total)}, {single_answers(_settled(tally))}",
            (f"There are {len(analysis.classes)} possible answers. Longer lists mean doubt.",),
            (tally,),
            ("The model lists every answer that it cannot rule out.",),
        )
    ]
