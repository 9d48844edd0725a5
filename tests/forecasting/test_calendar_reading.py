"""Times as files write them, and what the commands say of them."""

import dataclasses
import json

import numpy as np
import pandas as pd
import pytest

from stackcp.cli import main
from stackcp.evaluation.settings import default_settings
from stackcp.prediction.new_rows import read_new_rows
from stackcp.reporting.snippet import reading
from stackcp.storage.archive import ArchiveReader, ArchiveWriter
from stackcp.tables.options import ReadOptions
from stackcp.tables.reader import read_bytes

BERLIN = pd.date_range("2022-01-01", periods=30, freq="MS", tz="Europe/Berlin")


def file_of(times, form="csv"):
    frame = pd.DataFrame({"at": times, "y": np.arange(len(times)) % 7 + 0.5})
    return frame.to_parquet() if form == "parquet" else frame.to_csv(index=False).encode()


def reopened(table, without=None):
    writer = ArchiveWriter()
    about = json.loads(json.dumps(writer.table("", table)))
    about["options"].pop(without, None)
    return ArchiveReader(writer.archive("about", {}), "about").table("", about)


def new_rows(table, content):
    return read_new_rows(table, default_settings(table), content, "new", ReadOptions())


@pytest.mark.parametrize("form", ["csv", "parquet"])
@pytest.mark.parametrize("zone", ["Europe/Berlin", "Europe/London", "America/St_Johns"])
def test_times_of_one_place_keep_its_clock(zone, form):
    local = BERLIN.tz_localize(None)
    table = read_bytes(file_of(local.tz_localize(zone)[::-1], form), "sales")
    assert table.frame["at"].tolist() == local[::-1].tolist()
    assert "local_times" not in reading(table)[1]
    later = new_rows(reopened(table), file_of(local.tz_localize(zone)[6:7], form))
    assert later.frame["at"].tolist() == [local[6]]


@pytest.mark.parametrize("other", ["Asia/Tokyo", "Europe/London"])
def test_times_of_several_places_are_in_utc(other):
    days = pd.date_range("2024-01-01", periods=20, tz="UTC")
    times = [day.tz_convert(other if day.day % 2 else "Europe/Berlin") for day in days]
    table = read_bytes(file_of(times), "calls")
    assert table.frame["at"].tolist() == days.tz_localize(None).tolist()
    assert new_rows(table, file_of(times[1:2])).frame["at"][0] == table.frame["at"][1]


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_new_rows_for_a_table_that_was_saved_in_utc_are_in_utc(form):
    table = read_bytes(file_of(BERLIN), "sales")
    table = dataclasses.replace(table, frame=table.frame.assign(at=BERLIN.tz_convert(None)))
    later = new_rows(reopened(table, without="local_times"), file_of(BERLIN[:1], form))
    assert later.frame["at"][0] == pd.Timestamp("2021-12-31 23:00")


def test_new_rows_in_utc_for_a_local_table_are_pointed_out():
    later = new_rows(read_bytes(file_of(BERLIN), "sales"), file_of(["2024-07-01T08:00:00Z"]))
    assert "are in UTC, but" in later.notes[-1]


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        (["2023Q4", "2024-Q1", "q2 2024"], ["2023-10-01", "2024-01-01", "2024-04-01"]),
        (["2020-W53", "2021W01", "2021-w07"], ["2020-12-28", "2021-01-04", "2021-02-15"]),
    ],
)
def test_quarters_and_weeks_in_text_are_dates(cells, days):
    assert read_bytes(file_of(cells), "sales").frame["at"].tolist() == [*pd.to_datetime(days)]


def test_the_command_states_the_calendar_and_its_doubt(tmp_path, capsys):
    days = pd.date_range("2024-01-01", "2024-02-20")
    (tmp_path / "in.csv").write_bytes(file_of(days[np.random.default_rng(0).random(51) < 0.5]))
    command = ["forecast", str(tmp_path / "in.csv"), "--target=y", "--time=at", "--horizon=1"]
    command += ["--learners", "ridge", "--output", str(tmp_path / "out.csv")]
    assert main(command) == 0
    assert "have no row. Settle it with --spacing." in capsys.readouterr().err
    assert main([*command, "--spacing=day", "--holidays=DE"]) == 0
    said = capsys.readouterr().err
    assert "The calendar of 'at' is daily. Next come 2024-02-" in said
    assert "--spacing" not in said
    assert main([*command, "--holidays=Narnia"]) == 2
