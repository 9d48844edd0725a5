"""Cheap runs as .stackcp files, each fitted once in a test process."""

import contextlib
import functools
import io
import tempfile
from pathlib import Path

from stackcp.cli import main
from tests.samples import HOSTILE, hostile_houses, houses, monthly_sales

_RUNS = {
    "numbers": (houses, "--target", "price"),
    "labels": (houses, "--target", "district"),
    "forecast": (monthly_sales, "--target", "sales", "--time", "month", "--horizon=3"),
    "hostile": (hostile_houses, "--target", HOSTILE[2]),
}
KINDS = list(_RUNS)


@functools.cache
def saved_analysis(kind, effort=contextlib.nullcontext):
    """`effort` must be that of the dashboard which opens it, since some pages fit it again."""
    make, *flags = _RUNS[kind]
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        table, saved = Path(folder, f"{kind}.csv"), Path(folder, "saved.stackcp")
        make().to_csv(table, index=False)
        flags += ["--learners", "ridge", "--folds", "2", "--save", str(saved)]
        with effort():
            assert main(["evaluate", str(table), *flags]) == 0
        return saved.read_bytes()
