import io
import zipfile
from types import SimpleNamespace

import numpy as np
import pytest

from stackcp.app.jobs import specs
from stackcp.app.state import snapshot
from stackcp.app.state.workspace import MOST_EARLIER, TESTED, Upload, Workspace
from stackcp.errors import InputError
from stackcp.evaluation.explain import cases
from stackcp.evaluation.findings import Findings
from stackcp.reporting.story.presentation import PresentationOptions
from stackcp.storage import saving
from stackcp.tables.examples import EXAMPLES
from stackcp.tables.reader import read_bytes
from tests.samples import houses
from tests.small import small_effort


@pytest.fixture(scope="module", autouse=True)
def _few_trees():
    with small_effort():
        yield


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    def submit(work, shared_as, **_):
        return SimpleNamespace(finished=True, result=work(None))

    queue = SimpleNamespace(submit=submit, release=lambda job: None, warm_up=lambda: None)
    for name, value in {
        "QUEUE": queue,
        "read_capped": read_bytes,
        "capped": lambda function, *arguments: function(*arguments),
        "warm_up_reader": lambda: None,
    }.items():
        monkeypatch.setattr(f"stackcp.app.state.workspace.{name}", value)


def upload(seed=0):
    return Upload(houses(120, seed).to_csv(index=False).encode(), f"houses {seed}.csv")


def fit(workspace, **changes):
    workspace.change(**changes)
    workspace.start_fit()
    workspace.collect()
    return workspace.run


@pytest.fixture
def workspace():
    workspace = Workspace()
    workspace.read(upload())
    fit(workspace, learners=("ridge",), n_folds=2, every_row=False)
    fit(workspace, n_folds=3)
    return workspace


def limits(run):
    return run.analysis.outcome("stacked", 0.2).regions


def test_every_fit_is_kept_once_and_can_be_restored_or_deleted(workspace):
    first, second = workspace.runs
    assert (second.title, workspace.last_run) == ("2. K = 3", first)
    assert fit(workspace, n_folds=2, alpha=0.2) is first
    workspace.restore(second)
    assert (workspace.settings.n_folds, workspace.settings.alpha) == (3, 0.2)
    workspace.delete(second)
    assert (workspace.runs, workspace.run, workspace.last_run) == ([first], first, None)
    assert workspace.settings.n_folds == 2
    workspace.delete(first)
    assert (workspace.analysis, workspace.fit_caches) == (None, {})


@pytest.mark.slow
def test_a_saved_file_holds_every_run_and_the_table_once(workspace):
    workspace.runs[0].name = "<b>mine</b>"
    content = saving.pack(
        workspace.analysis, 0.2, PresentationOptions("T", "$"), runs=workspace.runs
    )
    names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    assert [
        sum(name.endswith(end) for name in names) for end in ("table.parquet", "cqr_test.npy")
    ] == [1, 1]
    other = Workspace()
    other.read(Upload(content, "a.stackcp"))
    assert [run.title for run in other.runs] == ["1. <b>mine</b>", "2. K = 3"]
    assert (other.run.number, other.presentation, other.settings.alpha) == (
        2,
        PresentationOptions("T", "$"),
        0.2,
    )
    for old, new in zip(workspace.runs, other.runs, strict=True):
        assert np.array_equal(limits(old), limits(new))
        assert (new.seconds, new.notes) == (old.seconds, [])


@pytest.mark.slow
def test_another_table_leaves_a_way_back_that_examples_do_not_crowd_out(workspace):
    runs = workspace.runs
    for example in [*EXAMPLES.values()][2:]:
        workspace.use(example.load(), example.target)
        workspace.runs = runs[:1]
    for seed in (1, 2, 3):
        workspace.read(upload(seed))
    assert (workspace.runs, len(workspace.earlier)) == ([], MOST_EARLIER)
    workspace.go_back(workspace.earlier[-1])
    assert (workspace.table.name, workspace.runs, workspace.run) == ("houses 0.csv", runs, runs[1])
    assert workspace.earlier[0].table.name == "houses 3.csv"


@pytest.mark.slow
def test_restoring_a_run_brings_back_how_its_file_was_read(workspace):
    first = workspace.runs[0]
    workspace.read(workspace.upload.with_options(types={"age": "category"}))
    assert fit(workspace).name == "The file read anew"
    workspace.restore(first)
    assert (workspace.table.frame.age.dtype, workspace.upload.options.types) == (float, {})


@pytest.mark.slow
def test_a_callback_drawn_for_another_table_changes_nothing(workspace, monkeypatch):
    said = []
    monkeypatch.setattr("streamlit.toast", lambda words, **_: said.append(words))
    stale = workspace.guarded(workspace.retarget)
    workspace.use(EXAMPLES["concrete"].load())
    stale("area")
    assert workspace.settings.target == "compressive_strength"
    assert "another tab" in said[0]


@pytest.mark.slow
def test_a_whole_workspace_is_kept_as_plain_data(workspace):
    assert snapshot.fingerprint(Workspace()) is None
    before = snapshot.fingerprint(workspace)
    assert snapshot.fingerprint(workspace) == before
    workspace.presentation = PresentationOptions("Mine")
    assert snapshot.fingerprint(workspace) != before
    runs, example = workspace.runs, EXAMPLES["concrete"].load()
    workspace.use(example)
    content = snapshot.dump(workspace)
    again = snapshot.load(content)
    assert again.table is example
    again.go_back(again.earlier[0])
    assert (again.upload, again.presentation, again.run.number) == (
        upload(),
        PresentationOptions("Mine"),
        2,
    )
    assert np.array_equal(limits(again.runs[0]), limits(runs[0]))
    with pytest.raises(InputError, match="damaged"):
        snapshot.load(content[:-100])


@pytest.mark.slow
def test_a_tested_model_goes_with_its_run_and_its_refit_leaves_the_queue(workspace, monkeypatch):
    released, name = [], f"{TESTED} 0"
    monkeypatch.setattr("stackcp.app.state.workspace.QUEUE.release", released.append)
    first, second = workspace.runs
    workspace.start(name, *specs.tested_model(second.analysis, 0))
    workspace.collect()
    model = cases.as_tested(second.analysis, 0, workspace.tested[name], 0.1)
    again = model(cases.cases(second.analysis, second.analysis.tested[:1]))
    assert second.analysis.is_as_tested(0, 0.1, again)
    assert second.analysis.findings == Findings()  # those are saved, and a model cannot be

    workspace.restore(first)
    assert workspace.tested == {}
    workspace.start(name, *specs.tested_model(first.analysis, 0))
    unfinished = workspace.jobs[name]
    workspace.restore(second)
    assert (released, workspace.jobs) == ([unfinished], {})
