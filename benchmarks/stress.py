"""Coverage and width at 90% on spoilt tables, beside CQR.

python -m benchmarks.stress [--seeds N] [--cases NAME ...] [--log FILE]

Each seed draws training rows from a table and spoils them. The new rows are other, unspoilt ones.
"""

import argparse
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import tables
from benchmarks.report import collect, show
from stackcp import CQRRegressor, StackedConformalRegressor, text
from stackcp.conformal import metrics

SOURCES = ("generated", "concrete", "saratoga", "wages")
ROWS, NEW_ROWS = 300, 700


@dataclass(frozen=True)
class Problem:
    X: pd.DataFrame
    y: np.ndarray
    new: pd.DataFrame
    truth: np.ndarray
    options: dict[str, Any] = field(default_factory=dict)


def draw(source: str, rng: np.random.Generator, rows: int = ROWS) -> Problem:
    if source == "generated":
        X = pd.DataFrame(rng.normal(size=(rows + NEW_ROWS, 4)), columns=list("abcd"))
        y = 100 + 6 * X.a.to_numpy() + 3 * rng.normal(size=len(X))
    else:
        X, y = tables.load(source)
    train, new = np.split(rng.permutation(len(y))[: rows + NEW_ROWS], [rows])
    return Problem(X.iloc[train], y[train], X.iloc[new], y[new])


Case = Callable[[str, np.random.Generator], Problem]


def mistyped(*factors: float) -> Case:
    def case(source: str, rng: np.random.Generator) -> Problem:
        problem = draw(source, rng)
        problem.y[: len(factors)] *= factors
        return problem

    return case


def heavy_tails(source: str, rng: np.random.Generator) -> Problem:
    problem = draw(source, rng)
    y, truth = (
        each + 0.2 * problem.y.std() * rng.standard_cauchy(len(each))
        for each in (problem.y, problem.truth)
    )
    return replace(problem, y=y, truth=truth)


def copied(times: int) -> Case:
    def case(source: str, rng: np.random.Generator) -> Problem:
        problem = draw(source, rng)
        return replace(problem, X=pd.concat([problem.X] * times), y=np.tile(problem.y, times))

    return case


def no_signal(n_folds: int) -> Case:
    def case(source: str, rng: np.random.Generator) -> Problem:
        problem = draw(source, rng, 30)
        y, truth = rng.permutation(problem.y), rng.permutation(problem.truth)
        options = {"learners": ["ridge"], "n_folds": n_folds}
        return replace(problem, y=y, truth=truth, options=options)

    return case


def beyond_the_range(source: str, rng: np.random.Generator) -> Problem:
    problem = draw(source, rng)
    before, after = rng.uniform(0, 10, ROWS), rng.uniform(20, 30, len(problem.truth))
    slope = problem.y.std()
    X, new = problem.X.assign(year=before), problem.new.assign(year=after)
    y, truth = problem.y + slope * before, problem.truth + slope * after
    return Problem(X, y, new, truth, {"learners": ["ridge"]})


def noisy_tenth(**options: Any) -> Case:
    """All new rows are from that tenth."""

    def case(source: str, rng: np.random.Generator) -> Problem:
        problem = draw(source, rng)
        noisy, size = rng.uniform(size=ROWS) < 0.1, 2 * problem.y.std()
        X = problem.X.assign(shift=np.where(noisy, "night", "day"))
        y = problem.y + noisy * rng.normal(0, size, ROWS)
        truth = problem.truth + rng.normal(0, size, len(problem.truth))
        return Problem(X, y, problem.new.assign(shift="night"), truth, options)

    return case


CASES: dict[str, Case] = {
    "clean": draw,
    "one target × 100": mistyped(100),
    "two targets × 100 and × 10,000": mistyped(100, 10_000),
    "Cauchy noise": heavy_tails,
    "rows twice": copied(2),
    "rows three times": copied(3),
    "30 rows, no signal, K = 2": no_signal(2),
    "30 rows, no signal, K = 10": no_signal(10),
    "30 rows, no signal, K = 30": no_signal(30),
    "beyond the range, ridge": beyond_the_range,
    "the noisy tenth": noisy_tenth(),
    "the noisy tenth, ridge": noisy_tenth(learners=["ridge"]),
    "the noisy tenth, cover_each": noisy_tenth(cover_each="shift"),
}
SAME_ROWS_AS_CLEAN = list(CASES)[:3] + list(CASES)[4:6]


def measure(source: str, seed: int, case: str) -> list[dict[str, Any]]:
    problem, found = CASES[case](source, np.random.default_rng(seed)), {}
    for name, model in (
        ("ours", StackedConformalRegressor(random_state=seed, **problem.options)),
        ("cqr", CQRRegressor(random_state=seed)),
    ):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            limits = model.fit(problem.X, problem.y).predict_interval(problem.new)
        quality = metrics.quality(limits, problem.truth, 0.1)
        found |= {f"{name} coverage": quality.coverage, f"{name} width": quality.width_median}
        found[f"{name} warned"] = bool(caught)
    return [{"table": source, "seed": seed, "method": case, **found}]


def summarize(records: pd.DataFrame) -> None:
    runs = records.set_index(["method", "table", "seed"])
    rows = []
    for case in records.method.unique():
        own = runs.loc[case]
        real = own.index.get_level_values("table") != "generated"
        against_cqr = (own["ours width"] / own["cqr width"]).median()
        row = {
            "Case": case,
            "Coverage, generated": text.percent(own["ours coverage"][~real].mean()),
            "Coverage, real": text.percent(own["ours coverage"][real].mean()),
            "Width / clean (worst)": "",
            "Warned": f"{own['ours warned'].mean():.0%}",
            "CQR's coverage": text.percent(own["cqr coverage"].mean()),
            "Width / CQR's": f"{against_cqr:.2f}" if against_cqr else "CQR's is ∞",
        }
        if case in SAME_ROWS_AS_CLEAN and "clean" in runs.index:
            ratios = own["ours width"] / runs.loc["clean"]["ours width"]
            row["Width / clean (worst)"] = f"{ratios.median():.2f} ({ratios.max():.2f})"
        rows.append(row)
    show(f"{records.seed.nunique()} seeds on each of {text.listing(SOURCES)}", pd.DataFrame(rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--log", type=Path, help="keep each measurement here, and resume from it")
    options = parser.parse_args()
    summarize(collect(measure, SOURCES, options.cases, options.log, options.seeds))


if __name__ == "__main__":
    main()
