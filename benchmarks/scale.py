"""Time and memory as tables grow: `stackcp evaluate` on ten generated columns, and label sets.

python -m benchmarks.scale [--rows 20000 200000 1000000] [--no-sets]
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.memory import PeakMemory
from benchmarks.report import show

SETS = """
from benchmarks.scale import generated, pd
from stackcp import StackedConformalClassifier
X = generated(70_000)
y = pd.qcut(X.pop("y"), 4, labels=False).to_numpy()
sets = StackedConformalClassifier().fit(X[:50_000], y[:50_000]).predict_set(X[50_000:])
print(sets[range(20_000), y[50_000:]].mean())
"""


def generated(rows: int) -> pd.DataFrame:
    """Friedman's first function with uneven noise: nine numbers, a category and the target."""
    rng = np.random.default_rng(0)
    x, kind = rng.uniform(size=(9, rows)), rng.integers(0, 6, rows)
    y = 10 * np.sin(np.pi * x[0] * x[1]) + 20 * (x[2] - 0.5) ** 2 + 10 * x[3] + 5 * x[4] + kind
    columns = {f"x{place}": column for place, column in enumerate(x)}
    noise = (0.5 + 2 * x[5]) * rng.normal(size=rows)
    return pd.DataFrame({**columns, "kind": np.array(list("abcdef"))[kind], "y": y + noise}).round(
        5
    )


def watch(*words: str) -> tuple[str, float, float]:
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *words], stdout=subprocess.PIPE, text=True)
    peak, output = PeakMemory(process.pid), process.communicate()[0]
    if process.returncode:
        sys.exit(process.returncode)
    return output, time.perf_counter() - started, peak.gigabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="*", default=[20_000, 200_000])
    parser.add_argument("--no-sets", action="store_true")
    options, runs = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as folder:
        for rows in options.rows:
            path = Path(folder) / "table.csv"
            generated(rows).to_csv(path, index=False)
            output, *cost = watch("-m", "stackcp", "evaluate", str(path), "--target", "y", "--json")
            runs.append(
                (f"evaluate, {rows:,} rows", json.loads(output)["results"][0]["coverage"], *cost)
            )
    if not options.no_sets:
        output, *cost = watch("-c", SETS)
        runs.append(("Label sets, 50,000 and 20,000 rows", float(output), *cost))
    table = [
        (name, f"{coverage:.1%}", f"{seconds:.0f}", f"{seconds / runs[0][2]:.1f}", f"{peak:.2f}")
        for name, coverage, seconds, peak in runs
    ]
    show(
        "Scale",
        pd.DataFrame(table, columns=["Run", "Coverage", "Seconds", "Times the first", "Peak GB"]),
    )


if __name__ == "__main__":
    main()
