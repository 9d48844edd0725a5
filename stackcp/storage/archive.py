"""A zip of plain data: a manifest, tables and arrays. docs/file-format.md describes it."""

import dataclasses
import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from stackcp.errors import InputError
from stackcp.storage.legacy.manifest import upgraded_manifest
from stackcp.tables import limits
from stackcp.tables.formats.archives import measure_members
from stackcp.tables.formats.records import parquet_frame
from stackcp.tables.options import ReadOptions
from stackcp.tables.preparation.recipe import Recipe, plain_steps, recipe_of, steps_from
from stackcp.tables.table import Table

_MOST_MANIFEST_BYTES = 2**26


def _parquet(frame: pd.DataFrame) -> bytes:
    return frame.to_parquet(index=False, compression="zstd")


class ArchiveWriter:
    """Runs share their table and many arrays, so a member that repeats another is only named."""

    def __init__(self) -> None:
        self._members: dict[str, bytes] = {}
        self._first: dict[tuple[str, bytes], str] = {}
        self._same_as: dict[str, str] = {}
        self._tables: dict[Table, tuple[bytes, bytes]] = {}

    def add(self, folder: str, name: str, content: bytes) -> None:
        first = self._first.setdefault((name, hashlib.sha256(content).digest()), folder + name)
        if first == folder + name:
            self._members[first] = content
        else:
            self._same_as[folder + name] = first

    def array(self, folder: str, name: str, array: np.ndarray) -> None:
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        self.add(folder, f"{name}.npy", buffer.getvalue())

    def table(self, folder: str, table: Table) -> dict[str, Any]:
        """Returns what the manifest says of it."""
        if table not in self._tables:
            cells = [(name, *cell) for name, each in table.written.items() for cell in each.items()]
            respelt = pd.DataFrame(cells, columns=["column", "row", "text"])
            self._tables[table] = _parquet(table.frame), _parquet(respelt)
        self.add(folder, "table.parquet", self._tables[table][0])
        self.add(folder, "written.parquet", self._tables[table][1])
        options = dataclasses.asdict(table.options)
        del options["earlier"]  # it serves only while a file is read
        recipe = recipe_of(table)
        for place, other in enumerate(recipe.others.values(), 1):
            self.add(folder, f"other-{place}.parquet", _parquet(other))
        steps = {
            "steps": plain_steps(recipe.steps),
            "outcomes": recipe.outcomes,
            "others": list(recipe.others),
        }
        return ({"recipe": steps} if recipe.steps else {}) | {
            "name": table.name,
            "notes": table.notes,
            "example": table.example,
            "sheets": table.sheets,
            "options": options,
        }

    def archive(self, manifest_name: str, manifest: dict[str, Any]) -> bytes:
        text = json.dumps(manifest | {"same_as": self._same_as}, indent=1, allow_nan=False)
        members = {manifest_name: text.encode(), **self._members}
        if sum(map(len, members.values())) > limits.MOST_UNPACKED_BYTES:
            raise InputError(
                "This analysis is too large to save (over 1 GB); delete some runs, or use a "
                "smaller test share."
            )
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, content in members.items():
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 3)
        return buffer.getvalue()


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


class ArchiveReader:
    """What the file holds once is in memory once."""

    def __init__(self, content: bytes, manifest_name: str) -> None:
        self._archive = archive = zipfile.ZipFile(io.BytesIO(content))
        measure_members(archive)
        if archive.getinfo(manifest_name).file_size > _MOST_MANIFEST_BYTES:
            raise ValueError("its manifest is too large")
        self.manifest: dict[str, Any] = upgraded_manifest(json.loads(archive.read(manifest_name)))
        self._homes = {name: name for name in archive.namelist()} | self.manifest["same_as"]
        self._arrays: dict[str, np.ndarray] = {}
        self._tables: dict[tuple[str, str, str], Table] = {}

    def read(self, name: str) -> bytes:
        return self._archive.read(self._homes[name])

    def arrays(self, folder: str) -> dict[str, np.ndarray]:
        homes = {name: home for name, home in self._homes.items() if name.startswith(folder)}
        for name, home in homes.items():
            if home not in self._arrays:
                self._arrays[home] = _array(self.read(name))
        return {
            name.removeprefix(folder).removesuffix(".npy"): self._arrays[home]
            for name, home in homes.items()
        }

    def _recipe(self, folder: str, about: dict[str, Any]) -> Recipe:
        steps, outcomes = steps_from(about["steps"]), tuple(map(str, about["outcomes"]))
        if len(steps) != len(outcomes):
            raise ValueError("its recipe is incomplete")
        others = {
            label: parquet_frame(self.read(f"{folder}other-{place}.parquet"))
            for place, label in enumerate(about["others"], 1)
        }
        return Recipe(steps, outcomes, others)

    def table(self, folder: str, about: dict[str, Any]) -> Table:
        frame, written = f"{folder}table.parquet", f"{folder}written.parquet"
        key = self._homes[frame], self._homes[written], json.dumps(about)
        if key not in self._tables:
            respelt = parquet_frame(self.read(written)).groupby("column")
            self._tables[key] = Table(
                parquet_frame(self.read(frame)),
                list(about["notes"]),
                str(about["name"]),
                tuple(about.get("sheets", ())),
                written={name: cells.set_index("row")["text"] for name, cells in respelt},
                options=ReadOptions(**about["options"]),
                example=about["example"],
                recipe=self._recipe(folder, about["recipe"]) if "recipe" in about else None,
            )
        return self._tables[key]


@contextmanager
def refusing_damage(what: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError),
        *(LookupError, ValueError, TypeError, AttributeError, RecursionError),
    ) as error:
        raise InputError(f"{what} is damaged ({error}); use another copy.") from error
