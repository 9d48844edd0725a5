"""The question and its answer, and how the model fared in the test."""

from collections.abc import Sequence

from stackcp.diagnostics.contest import FEWEST_TEST_ROWS
from stackcp.reporting.story import speech
from stackcp.reporting.story.slides import Part, Slide, Tally, Tone
from stackcp.reporting.story.teller import Teller


def tally_of(names: Sequence[str], counts: list[int], tones: list[Tone]) -> Tally:
    parts = zip(names, speech.marks_for(counts).tolist(), tones, strict=True)
    return Tally(tuple(Part(f"{name}: {n}", n, tone) for name, n, tone in parts if n))


def opening_slide(teller: Teller, warnings: tuple[str, ...]) -> Slide:
    script = f"The model predicts {teller.target} from {teller.source}.", teller.tested_on
    return Slide("question", teller.question, (teller.answer_sentence,), (), script, warnings)


def promise_slide(teller: Teller) -> Slide:
    outcome, analysis = teller.outcome, teller.analysis
    hits, tries = int(outcome.covered.sum()), len(outcome.covered)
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
    lines = f"The promise was {teller.promised}. {judged}".strip(), f"{teller.tested_on} {each}"
    return Slide(
        "promise",
        f"{teller.was_right} {teller.achieved}",
        lines,
        (tally_of(teller.hit_and_miss, [hits, tries - hits], ["main", "miss"]),),
        (
            f"In all, {hits:,} of {tries:,} were right.",
            "Some misses are part of the design: a promise to be right more often needs "
            f"{teller.surer_needs}.",
        ),
        teller.missed_target,
    )
