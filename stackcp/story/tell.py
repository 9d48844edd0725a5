"""The slides in their order, with the presenter's changes."""

from dataclasses import replace
from datetime import date

from stackcp.analysis.forward import ForwardAnalysis
from stackcp.analysis.results import Analysis
from stackcp.story import ahead, record, speech
from stackcp.story.appendix import appendix
from stackcp.story.case import case_slide
from stackcp.story.drivers import drivers_slide
from stackcp.story.gain import gain_slide
from stackcp.story.limits import limits_slides, weak_sentence, weakest
from stackcp.story.slides import Slide, Story
from stackcp.story.teller import Teller, shown_name
from stackcp.verdicts.labels import Labels

MOST_HEADING, MOST_NOTE, MOST_TITLE = 120, 240, 80  # characters; every form has room for these


def draft(analysis: Analysis, alpha: float, labels: Labels) -> list[Slide]:
    """Every slide, under its computed heading."""
    teller = Teller(analysis, alpha, labels)
    worst = [weak_sentence(teller, weak) for weak in weakest(teller)[:1]]
    replay, coming = None, ahead.new_cases_slide(teller)
    if isinstance(analysis, ForwardAnalysis):
        replay, coming = (
            ahead.replay_slide(teller, analysis),
            ahead.forecast_slide(teller, analysis),
        )
    slides = [
        record.opening_slide(teller, teller.missed_target or tuple(worst)),
        case_slide(teller),
        record.promise_slide(teller),
        replay,
        *record.label_slides(teller),
        gain_slide(teller),
        drivers_slide(teller),
        coming,
        *limits_slides(teller),
        *appendix(teller),
    ]
    return [slide for slide in slides if slide]


def can_leave_out(slide: Slide) -> bool:
    """A missed target and a weak group always show."""
    return slide.key != "question" and not (slide.warnings and slide.key in ("promise", "weak"))


def _edited(slide: Slide, labels: Labels) -> Slide:
    note = speech.short(labels.notes.get(slide.key, ""), MOST_NOTE)
    if heading := speech.short(labels.headings.get(slide.key, ""), MOST_HEADING):
        slide = replace(slide, heading=heading, script=(slide.heading, *slide.script))
    return replace(slide, note=note)


def edited(
    slides: list[Slide], analysis: Analysis, labels: Labels, today: date | None = None
) -> Story:
    kept = [each for each in slides if each.key not in labels.hidden or not can_leave_out(each)]
    verb = "Forecasting" if isinstance(analysis, ForwardAnalysis) else "Predicting"
    title = labels.title or f"{verb} {shown_name(analysis.settings.target, labels)}"
    today = today or date.today()
    return Story(
        speech.short(title, MOST_TITLE),
        f"{today.day} {today:%B %Y}",
        tuple(_edited(slide, labels) for slide in kept),
    )


def tell(analysis: Analysis, alpha: float, labels: Labels, today: date | None = None) -> Story:
    return edited(draft(analysis, alpha, labels), analysis, labels, today)
