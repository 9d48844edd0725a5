"""Intervals at 90% against peers: twelve tables, five splits each.

python -m benchmarks.regression [--tables NAME ...] [--log FILE]
"""

import argparse
import logging
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import gmean

from benchmarks import tables
from benchmarks.peers import PEERS, both_scores
from benchmarks.report import collect, show
from stackcp import StackcpWarning, text
from stackcp.arrays import Floats
from stackcp.conformal import metrics
from stackcp.conformal.scale import TargetScale

OURS = ("stackcp", "paper's score")
METHODS = (*OURS, *PEERS)


def worst_fifth(limits: Floats, y: Floats) -> float:
    """The lowest coverage among five equal groups of rows, by the middle of their interval."""
    groups = np.array_split(np.argsort(limits.sum(axis=1), kind="stable"), 5)
    return min(float(metrics.covers(limits, y)[group].mean()) for group in groups)


def measure(name: str, seed: int, method: str) -> list[dict[str, Any]]:
    X, y = tables.load(name)
    train, test = tables.split(name, len(y), seed)
    problem = X.iloc[train], y[train], X.iloc[test], seed
    started = time.process_time()
    if method in OURS:
        found = dict(zip(OURS, both_scores(*problem), strict=True))
    else:
        found = {method: PEERS[method](*problem)}
    shared = {"table": name, "seed": seed, "seconds": time.process_time() - started}
    scale = TargetScale().with_caps(y[train], "adaptive")
    return [
        {**shared, "method": label, **figures(scale.backward(limits), y[test])}
        for label, limits in found.items()
    ]


def figures(limits: Floats, y: Floats) -> dict[str, float]:
    quality = metrics.quality(limits, y, 0.1)
    return {
        "coverage": quality.coverage,
        "width": quality.width_median,
        "score": quality.interval_score,
        "worst fifth": worst_fifth(limits, y),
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
            train, _ = tables.split(name, len(tables.load(name)[1]), 0)
            ratios.append(ours.score / peers.score.min())
            rows.append(
                {
                    "Table": name,
                    "Training rows": f"{len(train):,}",
                    "Coverage": text.percent(ours.coverage),
                    "Median width": text.number(ours.width),
                    "Interval score": text.number(ours.score),
                    "Best peer": peers.score.idxmin(),
                    "Score / best peer's": f"{ratios[-1]:.3f}",
                }
            )
        show(f"{title}: geometric mean {gmean(ratios):.3f}", pd.DataFrame(rows))
        show(f"{title}, by method", by_method(means.loc[names]))
    scores = means.score.unstack()
    overall, apart = (
        gmean(scores["stackcp"] / scores[list(peers)].min(axis=1)) for peers in (METHODS[1:], PEERS)
    )
    coverage = text.percent(means.coverage.xs("stackcp", level="method").mean())
    print(f"\nAll tables: coverage {coverage}, geometric mean {overall:.3f}.")
    print(f"Without the paper's score among the peers: {apart:.3f}.")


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

    summarize(collect(measure, options.tables, METHODS, options.log))


if __name__ == "__main__":
    main()
