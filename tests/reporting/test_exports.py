"""CSV and Excel files, and how a file is written."""

import datetime
import io

import openpyxl
import pandas as pd
import pytest

from stackcp import InputError
from stackcp.cli.shared import write_rows
from stackcp.reporting import exports, tables
from tests.samples import HOSTILE


def test_csv_keeps_text_as_text_and_numbers_as_numbers():
    frame = pd.DataFrame({"=A1": ["=1+1", "@x", "-5", "é"], "lower": [-1.5, 2, 3, 4]})
    written = exports.to_csv(tables.with_columns(frame, {"lower": [-7, 0, 0, 0]}))
    back = pd.read_csv(io.BytesIO(written))
    assert back.to_dict("list") == {
        "'=A1": ["'=1+1", "'@x", "-5", "é"],
        "lower": [-1.5, 2, 3, 4],
        "stackcp_lower": [-7, 0, 0, 0],
    }


def test_excel_keeps_text_as_text_and_negatives_as_numbers():
    texts = [*HOSTILE, "{=1+1}", "http://example.com"]
    sheet = openpyxl.load_workbook(
        io.BytesIO(exports.to_excel(pd.DataFrame({"t": texts, "n": -1.5})))
    ).active
    assert [(t.value, t.data_type, t.hyperlink, n.value) for t, n in sheet.iter_rows(2)] == [
        (each, "s", None, -1.5) for each in texts
    ]


@pytest.mark.parametrize("dtype", ["datetime64[us]", object])
def test_excel_keeps_early_dates(dtype):
    days = ["1851-05-01", "1899-12-31 06:30:00", "1900-01-01", "1950-06-01", None]
    frame = pd.DataFrame({"day": pd.Series([*map(pd.Timestamp, days)], dtype=dtype), "n": 1})
    sheet = openpyxl.load_workbook(io.BytesIO(exports.to_excel(frame))).active
    assert [cell.value for cell in sheet["A"][1:5]] == [*days[:3], datetime.datetime(1950, 6, 1)]
    assert not sheet["A6"].value
    assert "3 dates in 'day' as text" in exports.excel_notes(frame)[0]


def test_a_text_that_excel_cuts_is_named(tmp_path, capsys):
    frame = pd.DataFrame({"essay": ["a" * 40_000, "b" * 32_767]})
    write_rows(frame, tmp_path / "out.xlsx", 0.1, "both")
    assert "cuts 1 text in 'essay'" in capsys.readouterr().err
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert [len(cell.value) for cell in sheet["A"][1:]] == [32_767] * 2
    assert exports.excel_notes(frame[1:]) == []


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_bytes(b"old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        exports.write_atomically(tmp_path / "a", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
