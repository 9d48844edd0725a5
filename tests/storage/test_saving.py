"""Reopening a saved run, whole or spoilt."""

import io
import json
import zipfile

import numpy as np
import pytest

from stackcp import InputError
from stackcp.storage import saving
from tests.small import small_effort
from tests.storage.hostile import files


@pytest.fixture(scope="module", autouse=True)
def _few_trees():
    with small_effort():
        yield


@pytest.fixture
def content():
    return files()["a.stackcp"]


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


def test_changed_figures_are_reported(content):
    assert saving.unpack(content).notes == []
    analysis = saving.unpack(content).analysis
    moved = npy(analysis.trials[0].evidence.test.predictions * 1.01)
    saved = saving.unpack(
        rewritten(content, lambda members: members.update({"arrays/test.npy": moved}))
    )
    assert "different figures" in saved.notes[0]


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


def test_a_finding_of_the_wrong_shape_is_refused_on_opening(content):
    def spoil(members):
        manifest = json.loads(members["stackcp.json"])
        manifest["findings"] = {"drivers": {"alpha": 0.1, "columns": [{"column": "a"}]}}
        members["stackcp.json"] = json.dumps(manifest).encode()

    assert saving.unpack(content).runs[0].version_cautions() == []
    with pytest.raises(InputError, match="damaged"):
        saving.unpack(rewritten(content, spoil))
