"""The paper's two tables: our run of its Table 1, default widths, and time against MAPIE's CV+.

python -m benchmarks.paper california.csv [--parts table1 widths time]
"""

import argparse
import time
import warnings

import numpy as np
import pandas as pd

from benchmarks import peers
from benchmarks.report import show
from stackcp import StackcpWarning, read_table, text
from stackcp.arrays import Floats
from stackcp.conformal.metrics import quality
from stackcp.evaluation.run import run
from stackcp.evaluation.settings import Settings, default_settings
from stackcp.evaluation.split import split_rows
from stackcp.reporting import tables
from stackcp.tables.examples import EXAMPLES
from stackcp.tables.table import Table

PAPER_WIDTHS = {"California": 119_003, "Ames": 59_478}


def table_1(name: str, table: Table, settings: Settings) -> None:
    analysis = run(table, settings.with_effort("paper").changed(conformity="paper"))
    rows = tables.comparison(analysis, tables.PAPER_ALPHAS)
    show(f"{name}, the paper's effort and score", rows[rows.Method.isin(["Stacked", "CQR"])])


def _fit(method: peers.Method, table: Table, settings: Settings) -> tuple[Floats, Floats]:
    split, X = split_rows(table, settings)[0], table.frame[list(settings.predictors)]
    y = table.frame[settings.target].to_numpy(float)
    limits = method(X.iloc[split.train], y[split.train], X.iloc[split.test], settings.seed)
    return limits, y[split.test]


def widths(name: str, table: Table, settings: Settings) -> None:
    runs = [
        quality(*_fit(peers.stacked, table, settings.changed(seed=seed)), 0.1) for seed in range(5)
    ]
    width = float(np.mean([each.width_median for each in runs]))
    row = {
        "Coverage": text.percent(np.mean([each.coverage for each in runs])),
        "Median width": text.number(width),
        "Against the paper's": f"{width / PAPER_WIDTHS[name] - 1:+.1%}",
    }
    show(f"{name}, defaults over five splits", pd.DataFrame([row]))


def timing(name: str, table: Table, settings: Settings) -> None:
    seconds = {}
    for label, method in (
        ("stackcp", peers.stacked),
        ("thorough", peers.thorough),
        ("MAPIE CV+", peers.mapie_cv_plus),
    ):
        started = time.perf_counter()
        _fit(method, table, settings)
        seconds[label] = time.perf_counter() - started
    seconds["Ratio"] = seconds["stackcp"] / seconds["MAPIE CV+"]
    seconds["Ratio, thorough"] = seconds["thorough"] / seconds["MAPIE CV+"]
    show(f"{name}, seconds to fit and predict", pd.DataFrame([seconds]).round(2))


def main() -> None:
    parts = {"table1": table_1, "widths": widths, "time": timing}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("california", help="the table that the paper's author used")
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    options = parser.parse_args()
    warnings.simplefilter("ignore", StackcpWarning)
    for part in options.parts:
        for name, table, target in (
            ("California", read_table(options.california), "median_house_value"),
            ("Ames", EXAMPLES["ames"].load(), "price"),
        ):
            parts[part](name, table, default_settings(table, target))


if __name__ == "__main__":
    main()
