"""The HTML report and its snippet."""

import html
import re

import numpy as np
import pytest

from stackcp.reporting.html.report import render_report
from stackcp.reporting.story.tell import tell
from stackcp.storage import saving
from tests.reporting.analyses import analysis_of
from tests.samples import HOSTILE
from tests.storage.hostile import AREA, files, written_to


@pytest.fixture
def folder(tmp_path):
    return written_to(tmp_path)


def test_the_reports_snippet_repeats_the_run(folder, monkeypatch):
    report = (folder / "report.html").read_text(encoding="utf-8")
    code, names = html.unescape(re.search(r'<pre id="snippet">(.*?)</pre>', report, re.S)[1]), {}
    monkeypatch.chdir(folder)
    exec(code, names)
    saved = saving.unpack(files()["a.stackcp"]).analysis.outcome("stacked", 0.2)
    np.testing.assert_allclose(names["intervals"], saved.regions)
    assert AREA not in report
    assert "<script>x" not in report


def test_the_reports_figures_have_their_unit(folder):
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert "Widths and interval scores are in &lt;i&gt;kr." in report


@pytest.mark.slow
def test_the_report_is_the_dated_story_as_text():
    analysis, labels = analysis_of("hostile")
    story, page = tell(analysis, 0.1, labels), render_report(analysis, 0.1, labels)
    page = page[page.rindex("<main>") :]
    headings = [html.unescape(each) for each in re.findall("<h2>(.*?)</h2>", page)]
    assert headings == [slide.heading for slide in story.slides]
    assert story.dateline in page
    assert not [each for each in HOSTILE if "<" in each and each in page]
