"""The report and the deck as downloads, under names that say what they are."""

from datetime import date
from functools import partial

from stackcp.analysis.results import Analysis
from stackcp.charts.report import render_report
from stackcp.handover.exports import name_at_level
from stackcp.story.tell import edited, tell
from stackcp.ui import chart_files, downloads
from stackcp.verdicts.labels import Labels

_PPTX = "application/vnd.openxmlformats-officedocument.presentationml.presentation"


def file_name(analysis: Analysis, alpha: float, labels: Labels, ending: str) -> str:
    stem = name_at_level(chart_files.file_name(edited([], analysis, labels).title), 1 - alpha)
    return f"{stem}-{date.today()}-{ending}"


def _deck(analysis: Analysis, alpha: float, labels: Labels) -> bytes:
    from stackcp.charts.deck import render_deck  # only a download needs python-pptx

    return render_deck(tell(analysis, alpha, labels))


def report_button(analysis: Analysis, alpha: float, labels: Labels) -> None:
    name = file_name(analysis, alpha, labels, "report.html")
    content = partial(render_report, analysis, alpha, labels)
    downloads.button("Download the report", content, name, "text/html", icon=":material/download:")


def deck_button(analysis: Analysis, alpha: float, labels: Labels) -> None:
    name = file_name(analysis, alpha, labels, "slides.pptx")
    content = partial(_deck, analysis, alpha, labels)
    downloads.button("Download for PowerPoint", content, name, _PPTX, icon=":material/download:")
