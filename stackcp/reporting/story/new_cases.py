"""The slide on the predictions for new rows."""

from stackcp import text
from stackcp.reporting.story.slides import Slide
from stackcp.reporting.story.teller import Teller


def new_cases_slide(teller: Teller) -> Slide | None:
    if (found := teller.analysis.findings.new_cases) is None:
        return None
    new = f"{found.count:,} new {teller.noun if found.count == 1 else teller.nouns}"
    lines = [f"These are meant to be {teller.right} {text.how_often(found.alpha)}."]
    if found.unusual:
        lines.append(
            f"{found.unusual:,} of them {'is' if found.unusual == 1 else 'are'} unlike any in the "
            "data, so the promise does not hold there."
        )
    script = (f"They come from {found.source}. The Predict page has all of them to download.",)
    heading, more, picture = teller.show_new_cases(found, new)
    return Slide("new", heading, (*lines, *more), (picture,), script, teller.missed_target)
