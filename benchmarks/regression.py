"""Intervals at 90% against peers: twelve tables, five splits each.

python -m benchmarks.regression [--tables NAME ...] [--log FILE]
"""

import argparse
import json
import logging
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import gmean

from benchmarks import tables
from benchmarks.peers import METHODS
from benchmarks.report import show
from stackcp import StackcpWarning, text
from stackcp.arrays import Floats
from stackcp.conformal import metrics
from stackcp.models.target import TargetScale

SPLITS = 5


def worst_fifth(limits: Floats, y: Floats) -> float:
    """The lowest coverage among five equal groups of rows, by the middle of their interval."""
    groups = np.array_split(np.argsort(limits.sum(axis=1), kind="stable"), 5)
    return min(float(metrics.covers(limits, y)[group].mean()) for group in groups)


def measure(name: str, seed: int, method: str) -> dict[str, object]:
    X, y = tables.load(name)
    train, test = tables.split(name, len(y), seed)
    train = np.random.default_rng(seed).permutation(train)
    started = time.process_time()
    limits = METHODS[method](X.iloc[train], y[train], X.iloc[test], seed)
    seconds = time.process_time() - started
    limits = TargetScale().with_caps(y[train], "adaptive").backward(limits)
    quality = metrics.quality(limits, y[test], 0.1)
    return {
        "table": name,
        "seed": seed,
        "method": method,
        "coverage": quality.coverage,
        "width": quality.width_median,
        "score": quality.interval_score,
        "worst fifth": worst_fifth(limits, y[test]),
        "seconds": seconds,
    }


def summarize(records: pd.DataFrame) -> None:
    means = records.drop(columns="seed").groupby(["table", "method"], sort=False).mean()
    for chose, title in ((True, "Tables that chose the defaults"), (False, "The other tables")):
        names = [n for n in records.table.unique() if tables.TABLES[n].chose_defaults == chose]
        if not names:
            continue
        rows, ratios = [], []
        for name in names:
            ours, peers = means.loc[name, "stackcp"], means.loc[name].drop("stackcp")
            ratios.append(ours.score / peers.score.min())
            rows.append(
                {
                    "Table": name,
                    "Rows": f"{len(tables.load(name)[1]):,}",
                    "Coverage": text.percent(ours.coverage),
                    "Median width": text.number(ours.width),
                    "Interval score": text.number(ours.score),
                    "Best peer": peers.score.idxmin(),
                    "Score / best peer's": f"{ratios[-1]:.3f}",
                }
            )
        show(f"{title}: geometric mean {gmean(ratios):.3f}", pd.DataFrame(rows))
        show(f"{title}, by method", by_method(means.loc[names]))


def by_method(means: pd.DataFrame) -> pd.DataFrame:
    ours, rows = means.xs("stackcp", level="method"), []
    for method in METHODS:
        theirs = means.xs(method, level="method")
        rows.append(
            {
                "Method": method,
                "Coverage": text.percent(theirs.coverage.mean()),
                "Worst fifth": text.percent(theirs["worst fifth"].mean()),
                "Median width": f"{gmean(theirs.width / ours.width):.2f}",
                "Interval score": f"{gmean(theirs.score / ours.score):.2f}",
                "Processor time": f"{gmean(theirs.seconds / ours.seconds):.2f}",
            }
        )
    return pd.DataFrame(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=tables.TABLES, default=list(tables.TABLES))
    parser.add_argument("--log", type=Path, help="keep each measurement here, and resume from it")
    options = parser.parse_args()
    warnings.simplefilter("ignore", StackcpWarning)
    logging.disable(logging.INFO)

    kept = options.log.read_text().splitlines() if options.log and options.log.exists() else []
    known = {(row["table"], row["seed"], row["method"]): row for row in map(json.loads, kept)}
    wanted = [(name, seed, m) for name in options.tables for seed in range(SPLITS) for m in METHODS]
    for key in wanted:
        if key not in known:
            print(*key, file=sys.stderr)
            known[key] = measure(*key)
            if options.log:
                with options.log.open("a") as log:
                    print(json.dumps(known[key]), file=log)
    summarize(pd.DataFrame([known[key] for key in wanted]))


if __name__ == "__main__":
    main()
