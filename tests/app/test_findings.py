"""What the slides need arrives unasked, and follows the level and the rows."""

from types import SimpleNamespace

import pytest

from stackcp.app.sections.present.editor import matching_cases
from stackcp.app.state.workspace import Upload, Workspace
from stackcp.app.views import views_of
from stackcp.evaluation.findings import Findings
from stackcp.storage import saving
from stackcp.tables.reader import read_bytes
from tests.reporting.analyses import analysis_of
from tests.samples import houses
from tests.small import small_effort

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", autouse=True)
def _few_trees():
    with small_effort():
        yield


@pytest.fixture
def opened(monkeypatch):
    def submit(work, shared_as, **_):
        return SimpleNamespace(finished=True, result=work(None))

    queue = SimpleNamespace(submit=submit, release=lambda job: None, warm_up=lambda: None)
    monkeypatch.setattr("stackcp.app.state.workspace.QUEUE", queue)
    monkeypatch.setattr(
        "stackcp.app.state.workspace.capped", lambda function, *given: function(*given)
    )
    monkeypatch.setattr("stackcp.app.state.workspace.warm_up_reader", lambda: None)
    monkeypatch.setattr("stackcp.app.sections.present.findings.read_capped", read_bytes)

    def reopen(kind):
        analysis, labels = analysis_of(kind)
        bare, workspace = analysis.private_copy(), Workspace()
        bare.findings = Findings()
        workspace.read(Upload(saving.pack(bare, 0.1, labels), "a.stackcp"))
        workspace.work_ahead()
        return workspace

    return reopen


def gather(workspace):
    return views_of(workspace.analysis.settings).gather_findings(workspace, workspace.analysis)


def settled(workspace):
    while (left := gather(workspace)).jobs:
        workspace.collect()
    return left.obstacles


def test_new_cases_follow_the_level_and_the_upload(opened):
    workspace = opened("price")
    analysis = workspace.analysis
    waiting = gather(workspace).sentence
    assert waiting == "Still working out what drives the prediction and the new cases."
    assert settled(workspace) == {}
    assert (bool(analysis.findings.drivers), analysis.findings.new_cases.count) == (True, 8)

    workspace.change(alpha=0.2)
    workspace.new_rows = Upload(houses(30).to_csv(index=False).encode(), "new.csv")
    assert settled(workspace) == {}
    assert (analysis.findings.new_cases.alpha, analysis.findings.new_cases.count) == (0.2, 30)

    workspace.new_rows = Upload(b"", "empty.csv")
    assert list(settled(workspace)) == ["new cases"]
    assert analysis.findings.new_cases is None


def test_the_forecast_follows_the_level(opened):
    workspace = opened("series")
    for alpha in (0.1, 0.2):
        workspace.change(alpha=alpha)
        assert settled(workspace) == {}
        assert workspace.analysis.findings.forecast.alpha == alpha


def test_a_case_is_found_by_its_row_or_by_a_value():
    analysis, _ = analysis_of("price")
    frame, row = analysis.table.frame, analysis.tested[3]
    assert row in matching_cases(analysis, str(row + 1))
    assert list(matching_cases(analysis, f"{frame.price[row]:,}")) == [row]
    assert set(frame.district[matching_cases(analysis, "old T")]) == {"Old town"}
    assert not len(matching_cases(analysis, "(["))
