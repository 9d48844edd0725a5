"""The yardstick for waits, which makes them comparable between machines."""

import os
import statistics
import subprocess
import sys

import pandas as pd

from benchmarks.report import show

_IMPORTS = """
import time
started = time.perf_counter()
import pandas, sklearn.ensemble
print(time.perf_counter() - started)
"""


def unit() -> float:
    """Seconds for a new interpreter to import pandas and sklearn.ensemble: the median of three."""
    # Without cached bytecode the unit is several times as long, which would flatter every wait.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    runs = (subprocess.check_output([sys.executable, "-c", _IMPORTS]) for _ in range(3))
    return statistics.median(map(float, runs))


def show_waits(title: str, waits: list[tuple[str, float]], unit: float) -> None:
    rows = [(action, f"{seconds:.2f}", f"{seconds / unit:.2f}") for action, seconds in waits]
    table = pd.DataFrame(rows, columns=["Action", "Seconds", "Units"])
    show(f"{title} The unit is {unit:.2f} s.", table)
