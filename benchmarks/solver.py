"""The solver against a plain NumPy loop over the paper's Algorithms 1 and 2.

python -m benchmarks.solver FOLDER    # holds california_stack_train.csv and ..._test.csv
"""

import argparse
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.report import show
from stackcp import conformal_intervals
from stackcp.arrays import Floats
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.ranks import conformal_rank
from stackcp.conformal.scale import TargetScale
from stackcp.conformal.second_level import IntervalLevel
from stackcp.estimators.error_model import ErrorModel
from stackcp.estimators.preprocessing.features import Schema


def plain_loop(Z: Floats, y: Floats, Z_new: Floats, alpha: float) -> Floats:
    Z, Z_new = (np.column_stack([np.ones(len(rows)), rows]) for rows in (Z, Z_new))
    Z = np.asfortranarray(Z)
    A = np.linalg.inv(Z.T @ Z)
    beta, rank, reach = A @ (Z.T @ y), conformal_rank(len(y), alpha) - 1, 5 * y.std(ddof=1)

    def accepts(z: Floats, gain: Floats, candidate: float) -> bool:
        refit = beta + (candidate - z @ beta) * gain
        sizes, own = np.abs(y - Z @ refit), abs(candidate - z @ refit)
        scale = A @ (Z.T @ sizes)
        scale = scale + (own - z @ scale) * gain
        return own / (1 + z @ scale) <= np.partition(sizes / (1 + Z @ scale), rank)[rank]

    limits = np.empty((len(Z_new), 2))
    for row, z in enumerate(Z_new):
        gain = A @ z / (1 + z @ A @ z)
        for side, direction in enumerate((-1, 1)):
            inside, outside = z @ beta, z @ beta + direction * reach
            while abs(outside - inside) > 0.01:
                middle = (inside + outside) / 2
                inside, outside = (
                    (middle, outside) if accepts(z, gain, middle) else (inside, middle)
                )
            limits[row, side] = inside
    return limits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    train, test = (
        pd.read_csv(folder / f"california_stack_{part}.csv") for part in ("train", "test")
    )
    learners = ["catboost", "random_forest"]
    problem = train[learners].to_numpy(), train.y.to_numpy(), test[learners].to_numpy(), 0.1

    started = time.perf_counter()
    expected = plain_loop(*problem)
    loop = time.perf_counter() - started
    np.testing.assert_allclose(conformal_intervals(*problem, "paper"), expected, atol=0.02, rtol=0)

    rows = [("Plain loop", f"{loop:.1f}", "1")]
    Z, y, Z_new, alpha = problem
    # The default last level, fed by a middle level that sees the base predictions alone.
    schema = Schema(train[learners])
    features, everyone = schema.features(train), np.ones(len(y), dtype=bool)
    middle = ErrorModel(features, BaseOutputs(Z), y, None, everyone, 60, 0, -1)
    new = middle(schema.features(test), BaseOutputs(Z_new))

    def default() -> None:
        IntervalLevel(middle.out_of_fold, y, "adaptive", TargetScale()).answer(new, alpha)

    for conformity, solve in {
        "the paper's score": partial(conformal_intervals, *problem, "paper"),
        "conformal_intervals": partial(conformal_intervals, *problem),
        "the default score": default,
    }.items():
        seconds = float(np.median(timeit.repeat(solve, number=1, repeat=9)))
        rows.append((f"stackcp, {conformity}", f"{seconds:.3f}", f"{loop / seconds:,.0f}"))
    show(
        f"{len(test):,} intervals",
        pd.DataFrame(rows, columns=["Solver", "Seconds", "Times as fast"]),
    )


if __name__ == "__main__":
    main()
