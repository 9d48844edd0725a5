"""Label sets at 90% against MAPIE's split LAC on CatBoost: seven tables, five splits each.

python -m benchmarks.classification [--effort thorough] [--splits N] [--log FILE]
"""

import argparse
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from catboost import CatBoostClassifier
from mapie.classification import SplitConformalClassifier
from scipy.stats import gmean

from benchmarks import tables
from benchmarks.peers import calibration_split, encoded
from benchmarks.report import SPLITS, collect, show
from stackcp import StackcpWarning, StackedConformalClassifier, text
from stackcp.arrays import Indices, Mask


def stacked(X: pd.DataFrame, y: Indices, new: pd.DataFrame, seed: int, effort: str) -> Mask:
    return StackedConformalClassifier(effort=effort, random_state=seed).fit(X, y).predict_set(new)


def mapie_lac(X: pd.DataFrame, y: Indices, new: pd.DataFrame, seed: int) -> Mask:
    held, proper = calibration_split(len(y), seed)
    training, calibration, test = encoded(X.iloc[proper], y[proper], X.iloc[held], new, labels=True)
    model = CatBoostClassifier(random_state=seed, verbose=0, allow_writing_files=False)
    peer = SplitConformalClassifier(model.fit(training, y[proper]), conformity_score="lac")
    return peer.conformalize(calibration, y[held]).predict_set(test)[1][:, :, 0]


METHODS = {
    "quick": partial(stacked, effort="quick"),
    "thorough": partial(stacked, effort="thorough"),
    "LAC": mapie_lac,
}


def measure(name: str, seed: int, method: str) -> list[dict[str, Any]]:
    X, labels = tables.load(name)
    y = np.unique(labels, return_inverse=True)[1]
    train, test = tables.split(name, len(y), seed)
    sets = METHODS[method](X.iloc[train], y[train], X.iloc[test], seed)
    figures = {
        "coverage": sets[np.arange(len(test)), y[test]].mean(),
        "size": sets.sum(axis=1).mean(),
    }
    return [{"table": name, "seed": seed, "method": method, "classes": sets.shape[1], **figures}]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--log", type=Path, help="keep each measurement here, and resume from it")
    parser.add_argument("--effort", choices=["quick", "thorough"], default="quick")
    parser.add_argument("--splits", type=int, default=SPLITS)
    options = parser.parse_args()
    warnings.simplefilter("ignore", StackcpWarning)
    methods = [options.effort, "LAC"]
    records = collect(measure, list(tables.LABELLED), methods, options.log, options.splits)
    means = records.groupby(["method", "table"], sort=False).mean()
    ours, theirs = means.loc[options.effort], means.loc["LAC"]
    ratios = ours["size"] / theirs["size"]
    table = {
        "Table": ours.index,
        "Classes": ours.classes.map("{:.0f}".format),
        "Coverage": ours.coverage.map(text.percent),
        "Mean size": ours["size"].map(text.number),
        "LAC's coverage": theirs.coverage.map(text.percent),
        "Size / LAC's": ratios.map("{:.3f}".format),
    }
    unseen = [not tables.LABELLED[name].chose_defaults for name in ours.index]
    show(
        f"Geometric mean {gmean(ratios):.3f}; {gmean(ratios[unseen]):.3f} on the tables that chose "
        f"nothing. Coverage {ours.coverage.mean():.1%}, LAC's {theirs.coverage.mean():.1%}.",
        pd.DataFrame(table),
    )


if __name__ == "__main__":
    main()
