import datetime
import io

import openpyxl
import pandas as pd
import pytest

from stackcp.cli import main
from stackcp.cli.shared import write_rows
from stackcp.evaluation.settings import Settings
from stackcp.prediction.new_rows import read_new_rows
from stackcp.reporting import exports
from stackcp.storage.archive import ArchiveReader, ArchiveWriter
from stackcp.tables.options import AmbiguousFile, ReadOptions
from stackcp.tables.reader import read_bytes

UNCLEAR = "day;size;y\n01/02/2024;1,250;1\n03/04/2024;2,500;2\n"
EUROPEAN = "day;size;y\n25/02/2024;1,5;1\n03/04/2024;2,5;2\n"
AMERICAN = "day;size;y\n02/25/2024;1.5;1\n03/04/2024;2.5;2\n"


def reopened(table):
    writer = ArchiveWriter()
    reader = ArchiveReader(writer.archive("m.json", {"table": writer.table("", table)}), "m.json")
    return reader.table("", reader.manifest["table"])


def first_new_row(training, new, **answers):
    table = reopened(read_bytes(training.encode(), "old", ReadOptions(**answers)))
    rows = read_new_rows(table, Settings("y", ("day", "size")), new.encode(), "new", ReadOptions())
    return rows.frame["day"][0].month, rows.frame["size"][0]


def test_new_rows_follow_what_the_training_file_settled():
    assert first_new_row(EUROPEAN, UNCLEAR) == (2, 1.25)
    assert first_new_row(AMERICAN, UNCLEAR) == (1, 1250)
    assert first_new_row(UNCLEAR, UNCLEAR, decimal=",", date_order="mdy") == (1, 1.25)


def test_the_new_rows_own_cells_win():
    new = "day;size\n01/02/2024;1,250\n03/25/2024;2.5\n"
    assert first_new_row(EUROPEAN, new, decimal=",", date_order="dmy") == (1, 1250)


def test_what_neither_file_settles_is_asked():
    with pytest.raises(AmbiguousFile, match="decimals or for thousands"):
        first_new_row("day;size;y\n2024-01-02;1;1\n2024-01-03;2;2\n", "size;y\n1,250;1\n7;2\n")


@pytest.mark.slow
def test_a_file_of_future_values_follows_it_too(tmp_path):
    days = pd.date_range(end="2024-03-01", periods=90)
    past = pd.DataFrame({"day": days, "price": [1.5 + i % 5 for i in range(90)], "y": range(90)})
    old, new, out = (tmp_path / name for name in ("old.csv", "new.csv", "out.csv"))
    past.to_csv(old, sep=";", decimal=",", date_format="%d/%m/%Y", index=False)
    new.write_text("day;price\n02/03/2024;1,250\n03/03/2024;2,500\n")
    flags = ["--target", "y", "--time", "day", "--horizon", "2", "--learners", "ridge"]
    assert main(["forecast", str(old), *flags, "--future", str(new), "--output", str(out)]) == 0
    assert pd.read_csv(out).day.tolist() == ["2024-03-02", "2024-03-03"]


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
