"""Predicting new rows, the report and its snippet, saving and reopening."""

import html
import io
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from stackcp import InputError, StackedConformalRegressor
from stackcp.app.state import snapshot
from stackcp.cli import main
from stackcp.estimators.answers import Request
from stackcp.prediction.new_rows import unlabelled_rows
from stackcp.prediction.predictor import fit_predictor
from stackcp.reporting import exports, tables
from stackcp.reporting.story.presentation import PresentationOptions
from stackcp.storage import saving
from stackcp.tasks import task_of
from tests.samples import HOSTILE, hostile_houses

FIXTURES = Path(__file__).parents[1] / "fixtures"
TARGET, AREA, DISTRICT = "$5 to $9", "<b>x</b>", "![a](b)"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    hostile_houses().to_csv(folder / "houses.csv", index=False, sep=";")
    flags = ["--learners", "ridge", "knn", "--group", "=1+1", "--separator", ";", "--alpha", "0.2"]
    flags += ["--title", "</title><script>x</script>", "--unit", "<i>kr", "--upper-bound", "inf"]
    outputs = ["--save", str(folder / "a.stackcp"), "--report", str(folder / "report.html")]
    assert main(["evaluate", str(folder / "houses.csv"), "--target", TARGET, *flags, *outputs]) == 0
    return folder


@pytest.fixture
def content(folder):
    return (folder / "a.stackcp").read_bytes()


def rewritten(content, change):
    source, buffer = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    members = {name: source.read(name) for name in source.namelist()}
    change(members)
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return buffer.getvalue()


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def test_the_reports_snippet_repeats_the_run(folder, content, monkeypatch):
    report = (folder / "report.html").read_text(encoding="utf-8")
    code, names = html.unescape(re.search(r'<pre id="snippet">(.*?)</pre>', report, re.S)[1]), {}
    monkeypatch.chdir(folder)
    exec(code, names)
    saved = saving.unpack(content).analysis.outcome("stacked", 0.2)
    np.testing.assert_allclose(names["intervals"], saved.regions)
    assert AREA not in report
    assert "<script>x" not in report


def test_the_reports_figures_have_their_unit(folder):
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert "Widths and interval scores are in &lt;i&gt;kr." in report


@pytest.mark.slow
def test_new_rows_inherit_the_missing_codes(tmp_path):
    houses = hostile_houses().fillna({"age": -999})
    houses.to_csv(tmp_path / "coded.csv", index=False)
    coded, saved, out = (str(tmp_path / name) for name in ("coded.csv", "a.stackcp", "out.csv"))
    flags = ["--learners", "ridge", "--missing-codes", "-999", "--save", saved]
    assert main(["evaluate", coded, "--target", TARGET, *flags]) == 0
    assert main(["predict", saved, coded, "--output", out]) == 0
    known = hostile_houses().dropna(subset=TARGET)
    model = StackedConformalRegressor(["ridge"]).fit(known.drop(columns=TARGET), known[TARGET])
    written = pd.read_csv(out)
    assert written.prediction.to_numpy() == pytest.approx(model.predict(hostile_houses()))
    assert written.age.tolist() == houses.age.tolist()


def test_a_gap_is_flagged_only_in_a_column_that_had_none(content):
    new = hostile_houses()[:3].copy()
    new.loc[0, "age"] = new.loc[1, AREA] = np.nan
    new.loc[2, DISTRICT] = "Harbour"
    analysis = saving.unpack(content).analysis
    assert task_of(analysis.settings).unusual_rows(
        analysis.table, analysis.settings, new
    ).tolist() == [
        "",
        f"{AREA} is missing, which it never was before",
        f"{DISTRICT} is a new category",
    ]


def test_predict_writes_the_users_columns_then_the_answers(folder, capsys):
    frame = hostile_houses()
    new = frame[:4].drop(columns=TARGET).iloc[:, ::-1].assign(zip=["007", "008", "n/a", "010"])
    new.loc[1, AREA] = 260
    new.to_csv(folder / "new.csv", index=False)
    for name in ("out.csv", "out.xlsx"):
        words = ["predict", folder / "a.stackcp", folder / "new.csv", "--output", folder / name]
        assert main(list(map(str, words))) == 0
    said = capsys.readouterr().err
    assert "fitted on all 294 labelled rows" in said
    assert f"new row 2: {AREA} is far above" in said
    assert "does not give exactly" not in said

    written = pd.read_csv(folder / "out.csv", dtype={"zip": str}, keep_default_na=False)
    assert [name.lstrip("'") for name in written] == [*new, "prediction", "lower", "upper"]
    assert list(written.zip) == list(new.zip)
    known = frame.dropna(subset=TARGET)
    model = StackedConformalRegressor(["ridge", "knn"])
    model.fit(known.drop(columns=[TARGET, "=1+1"]), known[TARGET], known["=1+1"])
    np.testing.assert_allclose(written[["lower", "upper"]], model.predict_interval(new))

    cells = [cell for row in openpyxl.load_workbook(folder / "out.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {"=1+1", "007"} <= {cell.value for cell in cells}


def test_excel_keeps_text_as_text_and_negatives_as_numbers():
    texts = [*HOSTILE, "{=1+1}", "http://example.com"]
    sheet = openpyxl.load_workbook(
        io.BytesIO(exports.to_excel(pd.DataFrame({"t": texts, "n": -1.5})))
    ).active
    assert [(t.value, t.data_type, t.hyperlink, n.value) for t, n in sheet.iter_rows(2)] == [
        (each, "s", None, -1.5) for each in texts
    ]


@pytest.mark.parametrize(
    ("new", "output", "message"),
    [
        ("thin.csv", "x.csv", "lacks"),
        ("houses.csv", "houses.csv", "overwrite"),
        ("houses.csv", "no/x.csv", "Cannot write"),
    ],
)
def test_predict_refuses_before_it_fits(folder, capsys, new, output, message):
    (folder / "thin.csv").write_text("age,other\n1,2\n")
    assert (
        main(
            [
                "predict",
                str(folder / "a.stackcp"),
                str(folder / new),
                "--output",
                str(folder / output),
            ]
        )
        == 2
    )
    assert message in capsys.readouterr().err


def test_rows_without_a_target_can_be_predicted_and_changed_figures_are_reported(content):
    analysis = saving.unpack(content).analysis
    moved = npy(analysis.trials[0].evidence.test.predictions * 1.01)
    saved = saving.unpack(
        rewritten(content, lambda members: members.update({"arrays/test.npy": moved}))
    )
    assert "different figures" in saved.notes[0]
    predictor = fit_predictor(analysis.table, analysis.settings)
    assert len(predictor.predict(unlabelled_rows(analysis), Request(0.1)).rows) == 6


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("version-1-*")), ids=lambda path: path.stem)
def test_released_files_open_whole(path):
    saved, archive = saving.unpack(path.read_bytes()), zipfile.ZipFile(path)
    manifest = json.loads(archive.read("stackcp.json"))
    assert saved.notes == []
    assert saved.presentation == PresentationOptions("Fixture", "$")
    assert saved.analysis.findings.drivers.columns
    assert saved.analysis.findings.repeats.splits
    assert "oops" in saved.analysis.table.as_written().age.tolist()
    assert tables.records(saved.analysis, [0.2]) == [
        pytest.approx(row) for row in manifest["results"]
    ]
    again = zipfile.ZipFile(io.BytesIO(saving.pack(saved.analysis, 0.2, saved.presentation)))
    assert set(again.namelist()) == set(archive.namelist())


@pytest.mark.parametrize("name", ["turns", "sets", "walk"])
def test_version_2_files_keep_their_figures(name):
    saved = saving.unpack((FIXTURES / f"version-2-{name}.stackcp").read_bytes())
    assert saved.notes == []
    assert len(saved.analysis.trials) == (5 if name == "turns" else 1)
    assert bool(saved.analysis.findings.forecast) == (name == "walk")


def test_version_3_files_keep_their_runs_and_the_presenters_changes():
    saved = saving.unpack((FIXTURES / "version-3-runs.stackcp").read_bytes())
    kept = snapshot.load((FIXTURES / "version-3-workspace.zip").read_bytes())
    for runs, labels in ((saved.runs, saved.presentation), (kept.runs, kept.presentation)):
        assert sorted(run.title for run in runs) == ["1. First", "2. K = 3"]
        assert [run.notes for run in runs] == [[], []]
        assert (labels.names, labels.hidden, labels.dots) == ({"area": "size"}, ("gain",), 50)
    assert kept.upload.name == "houses.csv"


def test_a_version_1_file_keeps_its_figures_when_it_is_saved_again():
    old = saving.unpack((FIXTURES / "version-1-intervals.stackcp").read_bytes()).analysis
    again = saving.unpack(saving.pack(old, 0.2, PresentationOptions())).analysis
    assert tables.records(again, [0.1]) == tables.records(old, [0.1])


def test_there_is_a_version_1_fixture():
    assert (FIXTURES / "version-1-intervals.stackcp").exists()


def newer(members):
    members["stackcp.json"] = b'{"version": 99}'


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (newer, "newer stackcp"),
        (lambda members: members.pop("arrays/folds.npy"), "damaged"),
        (lambda members: members.update({"stackcp.json": b"[1"}), "damaged"),
        (lambda members: members.update({"table.parquet": b"PAR1"}), "damaged"),
        (lambda members: members.update({"arrays/test.npy": npy(np.zeros((3, 2)))}), "damaged"),
        (
            lambda members: members.update({"arrays/test_rows.npy": npy(np.array([10**9]))}),
            "damaged",
        ),
        (
            lambda members: members.update({"arrays/folds.npy": npy(np.array([print]))}),
            "other than numbers",
        ),
    ],
)
def test_a_bad_file_is_refused(content, change, message):
    with pytest.raises(InputError, match=message):
        saving.unpack(rewritten(content, change))


def test_a_cut_flipped_or_oversized_file_is_refused(content, monkeypatch):
    flipped = content[:3000] + bytes([content[3000] ^ 1]) + content[3001:]
    for broken in (content[:-50], flipped):
        with pytest.raises(InputError, match="damaged"):
            saving.unpack(broken)
    monkeypatch.setattr("stackcp.tables.limits.MOST_UNPACKED_BYTES", 10_000)
    with pytest.raises(InputError, match="unpacks to more than"):
        saving.unpack(content)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_bytes(b"old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        exports.write_atomically(tmp_path / "a", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*.stackcp")), ids=lambda path: path.stem)
def test_findings_and_versions_outlast_saving_again(path):
    def manifest(content):
        return json.loads(zipfile.ZipFile(io.BytesIO(content)).read("stackcp.json"))

    saved, old = saving.unpack(path.read_bytes()), manifest(path.read_bytes())
    content = saving.pack(saved.analysis, 0.1, saved.presentation, runs=saved.runs)
    again = saving.unpack(content)
    assert manifest(content)["findings"].keys() == old["findings"].keys()
    assert again.analysis.findings == saved.analysis.findings
    assert "stackcp 0.1.0 (now" in again.runs[0].version_cautions()[0]


def test_a_finding_of_the_wrong_shape_is_refused_on_opening(content):
    def spoil(members):
        manifest = json.loads(members["stackcp.json"])
        manifest["findings"] = {"drivers": {"alpha": 0.1, "columns": [{"column": "a"}]}}
        members["stackcp.json"] = json.dumps(manifest).encode()

    assert saving.unpack(content).runs[0].version_cautions() == []
    with pytest.raises(InputError, match="damaged"):
        saving.unpack(rewritten(content, spoil))
