"""The report and the deck as downloads, under names that say what they are."""

from datetime import date
from functools import partial

from stackcp.app.components import chart_files, downloads
from stackcp.evaluation.analysis import Analysis
from stackcp.reporting.exports import name_at_level
from stackcp.reporting.html.report import render_report
from stackcp.reporting.story.presentation import PresentationOptions
from stackcp.reporting.story.tell import edited, tell

_PPTX = "application/vnd.openxmlformats-officedocument.presentationml.presentation"


def file_name(
    analysis: Analysis, alpha: float, presentation: PresentationOptions, ending: str
) -> str:
    stem = name_at_level(chart_files.file_name(edited([], analysis, presentation).title), 1 - alpha)
    return f"{stem}-{date.today()}-{ending}"


def _deck(analysis: Analysis, alpha: float, presentation: PresentationOptions) -> bytes:
    from stackcp.reporting.pptx import render_deck  # only a download needs python-pptx

    return render_deck(tell(analysis, alpha, presentation))


def report_button(analysis: Analysis, alpha: float, presentation: PresentationOptions) -> None:
    name = file_name(analysis, alpha, presentation, "report.html")
    content = partial(render_report, analysis, alpha, presentation)
    downloads.button("Download the report", content, name, "text/html", icon=":material/download:")


def deck_button(analysis: Analysis, alpha: float, presentation: PresentationOptions) -> None:
    name = file_name(analysis, alpha, presentation, "slides.pptx")
    content = partial(_deck, analysis, alpha, presentation)
    downloads.button("Download for PowerPoint", content, name, _PPTX, icon=":material/download:")
