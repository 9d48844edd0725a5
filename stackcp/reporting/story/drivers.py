"""What drives the prediction, and what makes it less certain."""

from stackcp import text
from stackcp.evaluation.explain.drivers import ranked_columns
from stackcp.evaluation.explain.telling_words import telling_sentence
from stackcp.reporting.story import speech
from stackcp.reporting.story.slides import Bar, Bars, Slide, Tone
from stackcp.reporting.story.teller import Teller

_SHOWN = 5
_NOT_CAUSES = "This shows what the model relies on, not what causes what."


def _bars(teller: Teller, moves: dict[str, float], title: str, of_size: bool) -> Bars | None:
    top = sorted(moves.items(), key=lambda pair: -pair[1])[:_SHOWN]
    tone: Tone = "second" if of_size else "main"
    bars = [Bar(teller.name(c), m, teller.say_move(m, of_size), tone) for c, m in top if m > 0]
    return Bars(title, tuple(bars)) if bars else None


def _telling(teller: Teller) -> list[str]:
    """Of the first column of text among the bars that has telling words."""
    analysis = teller.analysis
    sentences = [
        telling_sentence(analysis, column, teller.name(column), teller.target)
        for column in ranked_columns(analysis)[:_SHOWN]
        if column in analysis.settings.text_predictors
    ]
    return [*filter(None, sentences)][:1]


def drivers_slide(teller: Teller) -> Slide | None:
    """None until the columns have been shuffled, which takes a fit."""
    if (found := teller.analysis.findings.drivers) is None:
        return None
    centres = {each.column: each.prediction for each in found.columns}
    centre = _bars(teller, centres, f"Moves {teller.centre} by", False)
    size = _bars(
        teller, {each.column: each.size for each in found.columns}, teller.moves_size, True
    )
    if centre is None:
        return None
    heading = f"{centre.bars[0].name} moves the prediction most"
    if size and size.bars[0].name == centre.bars[0].name:
        heading += ", and its certainty too"
    elif size:
        heading += f", and {size.bars[0].name} its certainty"
    level = text.how_often(found.alpha)
    return Slide(
        "drivers",
        speech.capital(heading),
        (
            f"Each bar is the average change when one fact is swapped for another {teller.noun}'s.",
            _NOT_CAUSES,
            *_telling(teller),
        ),
        (centre, size) if size else (centre,),
        (
            "Facts that go together share the credit, so a short bar does not mean unimportant.",
            f"The {teller.region}s here are those that are meant to be right {level}.",
        ),
    )
