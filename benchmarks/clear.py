"""Intervals at 95% on six tables, against the best variant of CLEAR on the same splits.

python -m benchmarks.clear FOLDER [--seeds N] [--log FILE]

FOLDER holds TABLE.csv.gz, with the column `target`, and CLEAR's results as published.csv.
"""

import argparse
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from scipy.stats import gmean
from sklearn.model_selection import train_test_split

from benchmarks.report import collect, show
from stackcp import StackcpWarning, StackedConformalRegressor, text
from stackcp.conformal.metrics import quality

FIRST_SEED, ALPHA, EFFORTS = 777, 0.05, ("quick", "thorough")


def measure(folder: Path, name: str, seed: int, effort: str) -> list[dict[str, Any]]:
    frame = pd.read_csv(folder / f"{name}.csv.gz")
    train, test = train_test_split(frame, test_size=0.2, random_state=FIRST_SEED + seed)
    model = StackedConformalRegressor(effort=effort, random_state=seed)
    limits = model.fit(train.drop(columns="target"), train.target).predict_interval(test, ALPHA)
    found = quality(limits, test.target.to_numpy(), ALPHA)
    figures = {"coverage": found.coverage, "score": found.interval_score}
    return [{"table": name, "seed": seed, "method": effort, **figures}]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--log", type=Path, help="keep each measurement here, and resume from it")
    options = parser.parse_args()
    warnings.simplefilter("ignore", StackcpWarning)

    published = pd.read_csv(options.folder / "published.csv")
    published = published[published.seed < FIRST_SEED + options.seeds]
    best = published.groupby(["dataset", "variant"]).interval_score.mean().groupby("dataset").min()
    records = collect(
        partial(measure, options.folder), list(best.index), EFFORTS, options.log, options.seeds
    )
    means = records.groupby(["method", "table"]).mean()
    table, overall = {"Table": best.index, "CLEAR's score": best.map(text.number)}, []
    for effort in EFFORTS:
        ours = means.loc[effort]
        table[f"Coverage, {effort}"] = ours.coverage.map(text.percent)
        table[f"Score / CLEAR's, {effort}"] = (ours.score / best).map("{:.3f}".format)
        overall.append(f"{effort} {gmean(ours.score / best):.3f} at {ours.coverage.mean():.1%}")
    show(f"Geometric means: {', '.join(overall)}", pd.DataFrame(table))


if __name__ == "__main__":
    main()
