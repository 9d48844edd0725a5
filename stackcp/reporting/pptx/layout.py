"""Where each part of a slide goes."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from pptx.enum.text import MSO_ANCHOR
from pptx.util import Pt

from stackcp.reporting.pptx import fitting, listings, master, shapes
from stackcp.reporting.pptx.drawing import add_chart, describe
from stackcp.reporting.pptx.fitting import Box, clean
from stackcp.reporting.story.slides import Code, Listing, Slide, Story

_TEXT_WIDTH = 250  # beside a chart
_GUTTER = 28


def _new_page(deck: Any, slide: Slide, heading: str, layout: int) -> Any:
    page = deck.slides.add_slide(deck.slide_layouts[layout])
    box, largest = (master.COVER_TITLE, 44) if layout == master.COVER else (master.HEADING, 30)
    size = fitting.fitted([heading], largest, shapes.BOLD * box.width, box.height)
    shapes.write(page.shapes.title.text_frame, [heading], size)
    page.notes_slide.notes_text_frame.text = "\n".join(map(clean, slide.script))
    return page


def _add_cover(deck: Any, slide: Slide, title: str) -> None:
    page = _new_page(deck, slide, title, master.COVER)
    box = shapes.add_note(page, slide.note, master.COVER_CONTENT)
    box = shapes.add_warnings(page, slide.warnings, box, at_top=False)
    # The question is larger than its answer, so both are fitted at its size.
    words = [slide.heading, *slide.lines]
    size = fitting.fitted(words, 30, shapes.BOLD * box.width, box.height)
    body = page.placeholders[1]
    master.place(body, box)
    shapes.write(body.text_frame, words, round(0.8 * size))
    question = body.text_frame.paragraphs[0].runs[0].font
    question.size, question.bold = Pt(size), True


def _start(deck: Any, slide: Slide, heading: str) -> tuple[Any, Box]:
    """A page with all of a slide's text, and the room that is left for its pictures."""
    page = _new_page(deck, slide, heading, master.WITH_TEXT if slide.lines else master.TITLE_ONLY)
    box = shapes.add_note(
        page, slide.note, shapes.add_warnings(page, slide.warnings, master.CONTENT)
    )
    if not slide.lines:
        return page, box
    body, lines = page.placeholders[1], slide.lines
    if not slide.pictures:
        shapes.fill_in(body, lines, box.below(10), 24, bullets=len(lines) > 1)
        return page, box
    if len(slide.pictures) == 1 and not isinstance(slide.pictures[0], Listing | Code):
        shapes.fill_in(body, lines, box._replace(width=_TEXT_WIDTH), 19, bullets=False)
        body.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE
        taken = _TEXT_WIDTH + _GUTTER
        return page, box._replace(left=box.left + taken, width=box.width - taken)
    size = fitting.fitted(lines, 16 if slide.appendix else 18, box.width, 0.35 * box.height)
    tall = fitting.height(lines, size, box.width) + 1
    shapes.fill_in(body, lines, box._replace(height=tall), size, bullets=False)
    return page, box.below(tall + 14)


def _add_slide(deck: Any, slide: Slide) -> None:
    first, room = _start(deck, slide, slide.heading)
    sequel = Slide(slide.key, f"{slide.heading}, continued", script=slide.script)
    wide = (room.width + _GUTTER) / max(len(slide.pictures), 1) - _GUTTER
    for place, picture in enumerate(slide.pictures):
        box = room._replace(left=room.left + place * (wide + _GUTTER), width=wide)
        if not isinstance(picture, Listing | Code):
            add_chart(first, picture, box)
            continue
        pieces: Sequence[Listing | Code] = (
            listings.split_grid(picture, box)
            if isinstance(picture, Listing)
            else listings.split_code(picture, box)
        )
        for number, piece in enumerate(pieces):
            page = _start(deck, sequel, sequel.heading)[0] if number else first
            where = box._replace(top=master.CONTENT.top) if number else box
            if isinstance(piece, Code):
                listings.add_code(page, piece, where)
            elif isinstance(picture, Listing):
                widths = listings.column_widths(picture, wide)
                table = listings.add_grid(page, piece, widths, where)
                describe(table, "Table", f"A table of {', '.join(piece.header)}.")


def render_deck(story: Story) -> bytes:
    deck = master.new_deck(title := clean(story.title))
    _add_cover(deck, story.slides[0], title)
    for slide in story.slides[1:]:
        _add_slide(deck, slide)
    for number, page in enumerate(deck.slides, 1):
        rest = {"ftr": title, "sldNum": str(number)} if number > 1 else {}
        master.add_footers(page, {"dt": clean(story.dateline), **rest})
    about = deck.core_properties
    about.title, about.author, about.last_modified_by, about.comments = title, "", "", ""
    about.created = about.modified = datetime.now(UTC)
    content = io.BytesIO()
    deck.save(content)
    return content.getvalue()
