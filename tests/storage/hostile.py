"""A table whose names look like markup, with its saved run and report. It is fitted once."""

import contextlib
import functools
import io
import tempfile
from pathlib import Path

from stackcp.cli import main
from tests.samples import HOSTILE, hostile_houses
from tests.small import small_effort

AREA, DISTRICT, TARGET = HOSTILE[:3]


@functools.cache
@small_effort()
def files():
    flags = ["--learners", "ridge", "knn", "--group", "=1+1", "--separator", ";", "--alpha", "0.2"]
    flags += ["--title", "</title><script>x</script>", "--unit", "<i>kr", "--upper-bound", "inf"]
    with tempfile.TemporaryDirectory() as name, contextlib.redirect_stdout(io.StringIO()):
        folder = Path(name)
        hostile_houses().to_csv(folder / "houses.csv", index=False, sep=";")
        flags += ["--save", str(folder / "a.stackcp"), "--report", str(folder / "report.html")]
        assert main(["evaluate", str(folder / "houses.csv"), "--target", TARGET, *flags]) == 0
        return {path.name: path.read_bytes() for path in folder.iterdir()}


def written_to(folder):
    for name, content in files().items():
        (folder / name).write_bytes(content)
    return folder
