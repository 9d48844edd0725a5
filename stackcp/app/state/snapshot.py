"""A whole workspace as plain data, for a server that restarts. docs/file-format.md describes it."""

import dataclasses
from typing import Any

from stackcp.app.state.workspace import Upload, Workspace
from stackcp.errors import InputError
from stackcp.reporting.story.presentation import PresentationOptions
from stackcp.storage import saving
from stackcp.storage.archive import ArchiveReader, ArchiveWriter, refusing_damage
from stackcp.tables.examples import EXAMPLES
from stackcp.tables.options import ReadOptions

_MANIFEST = "workspace.json"


def _with_tables(workspace: Workspace) -> list[Workspace]:
    return [each for each in (workspace, *workspace.earlier) if each.table is not None]


def _mark(upload: Upload | None) -> object:
    return upload and (id(upload.content), upload.name, upload.options)


def fingerprint(workspace: Workspace) -> object:
    """Unequal whenever there is something new to save; None if there is nothing."""
    return [
        (
            (id(each.table), _mark(each.upload), _mark(each.new_rows), each.settings),
            [(id(run), run.name, run.analysis.findings) for run in each.runs],
            (id(each.run), dict(each.presentations)),
        )
        for each in _with_tables(workspace)
    ] or None


def _write(writer: ArchiveWriter, folder: str, workspace: Workspace) -> dict[str, Any]:
    def upload(name: str, given: Upload | None) -> dict[str, Any] | None:
        if given is None:
            return None
        writer.add(folder, name, given.content)
        return {"name": given.name, "options": dataclasses.asdict(given.options)}

    assert workspace.table is not None
    return {
        "table": writer.table(folder, workspace.table),
        "upload": upload("upload", workspace.upload),
        "new_rows": upload("new_rows", workspace.new_rows),
        "settings": saving.plain_settings(workspace.settings),
        "labels": {
            target: dataclasses.asdict(presentation)
            for target, presentation in dict(workspace.presentations).items()
        },
        "shown": [run and run.number for run in (workspace.run, workspace.last_run)],
        "runs": [
            saving.write_run(writer, f"{folder}run-{place}/", run, run.analysis.settings)
            for place, run in enumerate(workspace.runs)
        ],
    }


def dump(workspace: Workspace) -> bytes:
    writer = ArchiveWriter()
    # Copies, since a page may turn to another table meanwhile.
    each = [dataclasses.replace(one) for one in _with_tables(workspace)]
    tables = [_write(writer, f"table-{place}/", one) for place, one in enumerate(each)]
    return writer.archive(_MANIFEST, {"version": saving.VERSION, "tables": tables})


def _read(reader: ArchiveReader, folder: str, about: dict[str, Any]) -> Workspace:
    def upload(name: str) -> Upload | None:
        if (given := about[name]) is None:
            return None
        return Upload(reader.read(folder + name), given["name"], ReadOptions(**given["options"]))

    table = reader.table(folder, about["table"])
    if (example := EXAMPLES.get(table.example or "")) and example.load().digest == table.digest:
        table = example.load()
    runs = [
        saving.read_run(reader, f"{folder}run-{place}/", each)
        for place, each in enumerate(about["runs"])
    ]
    shown, last = ({run.number: run for run in runs}.get(number) for number in about["shown"])
    return Workspace(
        table=table,
        upload=upload("upload"),
        new_rows=upload("new_rows"),
        settings=saving.settings_from(about["settings"]),
        presentations={
            name: PresentationOptions.of(each) for name, each in about["labels"].items()
        },
        runs=runs,
        run=shown,
        last_run=last,
    )


def load(content: bytes) -> Workspace:
    with refusing_damage("The saved work"):
        reader = ArchiveReader(content, _MANIFEST)
        if reader.manifest["version"] > saving.VERSION:
            raise InputError("The saved work is from a newer stackcp; upgrade stackcp to open it.")
        tables = enumerate(reader.manifest["tables"])
        found = [_read(reader, f"table-{place}/", about) for place, about in tables]
    return dataclasses.replace(found[0], earlier=found[1:]) if found else Workspace()
