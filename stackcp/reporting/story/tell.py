"""The slides in their order, with the presenter's changes."""

from dataclasses import replace
from datetime import date

from stackcp.evaluation.analysis import Analysis
from stackcp.reporting.story import record, speech
from stackcp.reporting.story.appendix import appendix
from stackcp.reporting.story.drivers import drivers_slide
from stackcp.reporting.story.gain import gain_slide
from stackcp.reporting.story.limits import limits_slides, weak_sentence, weakest
from stackcp.reporting.story.new_cases import new_cases_slide
from stackcp.reporting.story.presentation import PresentationOptions
from stackcp.reporting.story.slides import Slide, Story
from stackcp.reporting.story.teller import shown_name, teller_for

MOST_HEADING, MOST_NOTE, MOST_TITLE = 120, 240, 80  # characters; every form has room for these


def draft(analysis: Analysis, alpha: float, presentation: PresentationOptions) -> list[Slide]:
    """Every slide, under its computed heading."""
    teller = teller_for(analysis, alpha, presentation)
    worst = [weak_sentence(teller, weak) for weak in weakest(teller)[:1]]
    slides = [
        record.opening_slide(teller, teller.missed_target or tuple(worst)),
        teller.case_slide(),
        record.promise_slide(teller),
        *teller.test_slides(),
        gain_slide(teller),
        teller.drivers_slide() or drivers_slide(teller),
        teller.next_slide() or new_cases_slide(teller),
        *limits_slides(teller),
        *appendix(teller),
    ]
    return [slide for slide in slides if slide]


def can_leave_out(slide: Slide) -> bool:
    """A missed target and a weak group always show."""
    return slide.key != "question" and not (slide.warnings and slide.key in ("promise", "weak"))


def _edited(slide: Slide, presentation: PresentationOptions) -> Slide:
    note = speech.short(presentation.notes.get(slide.key, ""), MOST_NOTE)
    if heading := speech.short(presentation.headings.get(slide.key, ""), MOST_HEADING):
        slide = replace(slide, heading=heading, script=(slide.heading, *slide.script))
    return replace(slide, note=note)


def edited(
    slides: list[Slide],
    analysis: Analysis,
    presentation: PresentationOptions,
    today: date | None = None,
) -> Story:
    kept = [
        each for each in slides if each.key not in presentation.hidden or not can_leave_out(each)
    ]
    verb = teller_for(analysis, analysis.settings.alpha, presentation).verb
    title = presentation.title or f"{verb} {shown_name(analysis.settings.target, presentation)}"
    today = today or date.today()
    return Story(
        speech.short(title, MOST_TITLE),
        f"{today.day} {today:%B %Y}",
        tuple(_edited(slide, presentation) for slide in kept),
    )


def tell(
    analysis: Analysis, alpha: float, presentation: PresentationOptions, today: date | None = None
) -> Story:
    return edited(draft(analysis, alpha, presentation), analysis, presentation, today)
