"""Intervals at 90% against peers: twelve tables, or six fresh ones.

python -m benchmarks.regression [--fresh] [--effort thorough] [--splits N] [--log FILE]
    [--autogluon PYTHON]    # the interpreter of an environment that has AutoGluon
"""

import argparse
import logging
import os
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import cpu_count
from scipy.stats import gmean

from benchmarks import tables
from benchmarks.peers import PEERS, autogluon, both_scores
from benchmarks.report import SPLITS, collect, show
from stackcp import StackcpWarning, text
from stackcp.arrays import Floats
from stackcp.conformal import metrics
from stackcp.conformal.scale import TargetScale


def worst_fifth(limits: Floats, y: Floats) -> float:
    """The lowest coverage among five equal groups of rows, by the middle of their interval."""
    groups = np.array_split(np.argsort(limits.sum(axis=1), kind="stable"), 5)
    return min(float(metrics.covers(limits, y)[group].mean()) for group in groups)


def processor_seconds() -> float:
    """With those of finished subprocesses."""
    return sum(os.times()[:4])


def own_methods(effort: str) -> tuple[str, str]:
    return ("stackcp", "paper's score") if effort == "quick" else (effort, f"paper's, {effort}")


def measure(options: argparse.Namespace, name: str, seed: int, method: str) -> list[dict[str, Any]]:
    X, y = tables.load(name)
    train, test = tables.split(name, len(y), seed)
    problem, ours = (X.iloc[train], y[train], X.iloc[test]), own_methods(options.effort)
    started = processor_seconds()
    if method in ours:
        found = dict(zip(ours, both_scores(*problem, seed, options.effort), strict=True))
    elif method == "AutoGluon":
        # As long as our own fit would take if it kept three quarters of the cores busy.
        own = collect(partial(measure, options), [name], ours[:1], options.log, seed + 1)
        seconds = own.seconds.iloc[-1] / (0.75 * cpu_count())
        found = {method: autogluon(*problem, options.autogluon, seconds)}
    else:
        found = {method: PEERS[method](*problem, seed)}
    shared = {"table": name, "seed": seed, "seconds": processor_seconds() - started}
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
        names = [n for n in records.table.unique() if tables.SOURCES[n].chose_defaults == chose]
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
    others = scores.columns.drop("stackcp")
    overall, apart = (
        gmean(scores["stackcp"] / scores[list(peers)].min(axis=1))
        for peers in (others, set(others) - {"paper's score"})
    )
    coverage = text.percent(means.coverage.xs("stackcp", level="method").mean())
    print(f"\nAll tables: coverage {coverage}, geometric mean {overall:.3f}.")
    print(f"Without the paper's score among the peers: {apart:.3f}.")


def by_method(means: pd.DataFrame) -> pd.DataFrame:
    ours, rows = means.xs("stackcp", level="method"), []
    for method in means.index.unique("method"):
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
    parser.add_argument("--tables", nargs="+", choices=[*tables.TABLES, *tables.FRESH])
    parser.add_argument("--fresh", action="store_true")
    parser.add_argument("--effort", choices=["quick", "thorough"], default="quick")
    parser.add_argument("--splits", type=int, default=SPLITS)
    parser.add_argument("--autogluon", metavar="PYTHON")
    parser.add_argument("--log", type=Path, help="keep each measurement here, and resume from it")
    options = parser.parse_args()
    if options.autogluon and not options.log:
        parser.error("AutoGluon's time comes from the log; give --log too")
    warnings.simplefilter("ignore", StackcpWarning)
    logging.disable(logging.INFO)

    names = options.tables or list(tables.FRESH if options.fresh else tables.TABLES)
    ours = own_methods(options.effort)
    methods = [*ours, *PEERS, *["AutoGluon"] * bool(options.autogluon)]
    records = collect(partial(measure, options), names, methods, options.log, options.splits)
    summarize(records.replace(dict(zip(ours, own_methods("quick"), strict=True))))


if __name__ == "__main__":
    main()
