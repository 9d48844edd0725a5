import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import stackcp

PACKAGE = Path(stackcp.__file__).parent
PARENT = """
import json, sys
sys.path[:] = [*json.loads(sys.argv[1]), *sys.path, *json.loads(sys.argv[2])]
from stackcp.app.jobs import process, reading
reading._READERS.pool = process.Pool(dict)
for name in sys.argv[3:]:
    print(reading.capped(eval, f"__import__({name!r}).__file__"))
"""


def childs_files(*modules, cwd, first=(), last=()):
    """Where a child finds them, if its parent searches these folders first and last."""
    folders = (json.dumps(list(map(str, each))) for each in (first, last))
    command = [sys.executable, "-S", "-P", "-c", PARENT, *folders, *modules]
    environment = {**os.environ, "PYTHONPATH": ""}
    output = subprocess.check_output(command, cwd=cwd, env=environment, text=True)
    return list(map(Path, output.splitlines()))


@pytest.fixture
def libraries():
    return [entry for entry in sys.path if Path(entry).name in ("site-packages", "dist-packages")]


def test_an_installed_package_does_not_hide_the_standard_library(tmp_path, libraries):
    installed = tmp_path / "site-packages"
    shutil.copytree(PACKAGE, installed / "stackcp", ignore=shutil.ignore_patterns("examples"))
    (installed / "colorsys.py").touch()
    own, standard = childs_files("stackcp", "colorsys", cwd=tmp_path, last=[installed, *libraries])
    assert own.is_relative_to(installed)
    assert standard.parent == Path(os.__file__).parent


@pytest.mark.parametrize("spelling", ["", ".", "in full"])
def test_a_child_searches_as_its_parent_but_not_the_current_folder(tmp_path, libraries, spelling):
    added = tmp_path / "added"
    added.mkdir()
    for file in (tmp_path / "colorsys.py", added / "wave.py"):
        file.touch()
    first = [tmp_path if spelling == "in full" else spelling, added, PACKAGE.parent]
    found = childs_files("colorsys", "wave", cwd=tmp_path, first=first, last=libraries)
    assert [file.parent for file in found] == [Path(os.__file__).parent, added]


IMPORT_ALL = """
import csv, importlib, pkgutil, threading
import psutil, stackcp
limit = csv.field_size_limit()
names = [module.name for module in pkgutil.walk_packages(stackcp.__path__, "stackcp.")]
for name in names:
    if not name.endswith("__main__"):
        importlib.import_module(name)
        assert threading.active_count() == 1, (name, threading.enumerate())
assert not psutil.Process().children()
assert csv.field_size_limit() == limit
print(*names)
"""


@pytest.mark.slow
def test_importing_starts_no_thread_or_process():
    done = subprocess.run([sys.executable, "-c", IMPORT_ALL], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert {"stackcp.app.jobs.specs", "stackcp.tables.reader"} <= set(done.stdout.split())
