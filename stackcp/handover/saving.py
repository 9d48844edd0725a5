"""The .stackcp file: a versioned zip of plain data. docs/file-format.md describes it."""

import dataclasses
import io
import json
import math
import zipfile
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stackcp.analysis.results import Analysis
from stackcp.analysis.run import analysis_type, prepare
from stackcp.analysis.settings import Settings
from stackcp.analysis.split import TURNS
from stackcp.data import limits
from stackcp.data.archives import measure_members
from stackcp.data.options import ReadOptions
from stackcp.data.records import parquet_frame
from stackcp.data.table import Table
from stackcp.errors import InputError
from stackcp.handover.arrays import from_arrays, to_arrays
from stackcp.handover.snippet import versions
from stackcp.handover.tables import records
from stackcp.verdicts.story import Labels

VERSION = 2
CONTAINS_DATA = "The file contains your whole table: share it only with those who may see the data."
_MANIFEST = "stackcp.json"
_MOST_MANIFEST_BYTES = 2**26


@dataclass(frozen=True)
class Saved:
    analysis: Analysis  # its settings have the alpha that was on show
    labels: Labels
    notes: list[str]


def _parquet(frame: pd.DataFrame) -> bytes:
    return frame.to_parquet(index=False, compression="zstd")


def _npy(array: np.ndarray) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=False)
    return buffer.getvalue()


def _folder(turn: int) -> str:
    return f"turn-{turn}/" if turn else "arrays/"


def pack(analysis: Analysis, alpha: float, labels: Labels, side: str | None = None) -> bytes:
    shown = analysis.settings.changed(alpha=alpha, side=side or analysis.settings.side)
    table, settings = analysis.table, dataclasses.asdict(shown)
    for name in ("lower_bound", "upper_bound"):  # strict JSON has no infinity
        if settings[name] in (math.inf, -math.inf):
            settings[name] = str(settings[name])
    manifest = {
        "version": VERSION,
        "written_with": versions(),
        "table": {
            "name": table.name,
            "notes": table.notes,
            "example": table.example,
            "options": dataclasses.asdict(table.options),
        },
        "settings": settings,
        "labels": dataclasses.asdict(labels),
        "results": records(analysis, [alpha]),
        "findings": analysis.findings,
    }
    respelt = [(name, *cell) for name, cells in table.written.items() for cell in cells.items()]
    arrays = {
        f"{_folder(turn)}{name}.npy": array
        for turn, trial in enumerate(analysis.trials)
        for name, array in to_arrays(trial.split, trial.evidence).items()
    }
    members = {
        _MANIFEST: json.dumps(manifest, indent=1, allow_nan=False).encode(),
        "table.parquet": _parquet(table.frame),
        "written.parquet": _parquet(pd.DataFrame(respelt, columns=["column", "row", "text"])),
        **{name: _npy(array) for name, array in arrays.items()},
    }
    if sum(map(len, members.values())) > limits.MOST_UNPACKED_BYTES:
        raise InputError(
            "This analysis is too large to save (over 1 GB); use a smaller test share."
        )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 3)
    return buffer.getvalue()


def is_saved(content: bytes) -> bool:
    """The manifest is the first member, so this holds for a file that is cut short too."""
    return content.startswith(b"PK\x03\x04") and content[30:].startswith(_MANIFEST.encode())


def _array(content: bytes) -> np.ndarray:
    """Numbers alone, and no more of them than the member really holds."""
    stream = io.BytesIO(content)
    np.lib.format.read_magic(stream)
    shape, fortran, dtype = np.lib.format.read_array_header_1_0(stream)
    if dtype.kind not in "if":
        raise ValueError("an array holds something other than numbers")
    array = np.frombuffer(content, dtype, offset=stream.tell()).reshape(
        shape, order="F" if fortran else "C"
    )
    if not np.isfinite(array).all():
        raise ValueError("an array has missing values")
    return array


def _manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    if archive.getinfo(_MANIFEST).file_size > _MOST_MANIFEST_BYTES:
        raise ValueError("its manifest is too large")
    manifest = json.loads(archive.read(_MANIFEST))
    if manifest["version"] > VERSION:
        raise InputError(
            f"This file has format version {manifest['version']}, from a newer stackcp; "
            "upgrade stackcp to open it."
        )
    return manifest


def _analysis(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> Analysis:
    about, given = manifest["table"], manifest["settings"]
    respelt = parquet_frame(archive.read("written.parquet"))
    table = Table(
        parquet_frame(archive.read("table.parquet")),
        list(about["notes"]),
        str(about["name"]),
        written={name: cells.set_index("row")["text"] for name, cells in respelt.groupby("column")},
        options=ReadOptions(**about["options"]),
        example=about["example"],
    )
    lists = {
        name: tuple(given[name])
        for name in ("predictors", "learners", "dismissed")
        if name in given
    }
    bounds = {
        name: float(given[name])
        for name in ("lower_bound", "upper_bound")
        if given[name] is not None
    }
    settings = Settings(**{**given, **lists, **bounds})
    fits = []
    for turn in range(TURNS):
        arrays = {
            name.removeprefix(_folder(turn)).removesuffix(".npy"): _array(archive.read(name))
            for name in archive.namelist()
            if name.startswith(_folder(turn))
        }
        if arrays or not turn:
            fits.append(from_arrays(arrays))
    try:
        prepare(table, settings, [split for split, _ in fits])
    except InputError as error:
        raise ValueError("its settings do not fit its table") from error
    analysis = analysis_type(settings)(table, settings, fits)
    analysis.findings = dict(manifest["findings"])
    return analysis


def _same(saved: list[dict[str, Any]], again: list[dict[str, Any]]) -> bool:
    now = {row["method"]: row for row in again}
    pairs = [(value, now[row["method"]][name]) for row in saved for name, value in row.items()]
    return all(
        old == new or (old and new and math.isclose(old, new, rel_tol=1e-6)) for old, new in pairs
    )


def unpack(content: bytes) -> Saved:
    if not is_saved(content):
        raise InputError("This is not a .stackcp file; make one with --save, or on the Share page.")
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        measure_members(archive)
        manifest = _manifest(archive)
        analysis = _analysis(archive, manifest)
        same = _same(manifest["results"], records(analysis, [analysis.settings.alpha]))
        labels = Labels(**{name: str(words) for name, words in manifest["labels"].items()})
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError),
        *(LookupError, ValueError, TypeError, AttributeError, RecursionError),
    ) as error:
        raise InputError(f"The .stackcp file is damaged ({error}); use another copy.") from error
    differs = "This version of stackcp works out slightly different figures from those saved."
    return Saved(analysis, labels, [] if same else [differs])
