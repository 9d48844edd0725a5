"""Lessons on where the promise ends: uneven noise, and data that drifts."""

from functools import cache, lru_cache

import numpy as np
import pandas as pd

from stackcp.analysis.results import Analysis
from stackcp.analysis.run import run
from stackcp.analysis.settings import Settings
from stackcp.arrays import Floats
from stackcp.conformal.rows import BaseOutputs
from stackcp.conformal.scale import TargetScale
from stackcp.conformal.second_level import IntervalLevel
from stackcp.data.table import Table
from stackcp.lessons.samples import GRID, Band, Sample, trend, wavy
from stackcp.models.features import as_frame
from stackcp.models.model import Model, fit_intervals
from stackcp.models.stack import StackPlan

METHODS = ("Constant width", "The paper's score", "Adaptive score", "CQR")
ZONES = 5
SHIFTS = np.linspace(0, 5, 11)
DRIFTS = ("Inputs move", "Outcomes rise", "Noise grows")
DRIFT_ALPHA = 0.1


@cache
def _noisy_middle() -> Analysis:
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 10, 3_000)
    y = trend(x) + (1.5 + 14 * np.exp(-((x - 5) ** 2) / 3)) * rng.normal(size=len(x))
    settings = Settings("y", ("x",), ("extra_trees", "knn"), n_folds=3, test_share=0.7)
    return run(Table(pd.DataFrame({"x": x, "y": y})), settings)


@lru_cache(maxsize=256)
def uneven_band(method: str, alpha: float) -> Band:
    analysis = _noisy_middle()
    if method == "The paper's score":
        trial = analysis.trials[0]
        base = BaseOutputs(trial.evidence.out_of_fold.predictions)
        level = IntervalLevel(base, trial.y_train, "paper", TargetScale())
        limits = level.answer(trial.evidence.test, alpha).regions
    else:
        name = {"Constant width": "split", "Adaptive score": "stacked", "CQR": "cqr"}[method]
        limits = analysis.outcome(name, alpha).regions
    x = analysis.test_rows["x"].to_numpy()
    # Forests jump from point to point, so the drawn band is the median of narrow slices.
    slices = (
        pd.DataFrame(np.column_stack([x, limits])).groupby((x * 4).astype(int)).median().to_numpy()
    )
    return Band(slices[:, 0], slices[:, 1:], Sample(x, analysis.y_test), limits)


def zone_coverage(band: Band) -> Floats:
    zones = (band.points.x * ZONES / 10).astype(int)
    return np.bincount(zones, band.covered) / np.bincount(zones)


@cache
def _before_the_drift() -> Model[IntervalLevel]:
    train = wavy(600, np.random.default_rng(0))
    plan = StackPlan.of(["knn"], "quick", None, 0, 1)
    return fit_intervals(as_frame(train.X), train.y, plan, "adaptive", TargetScale())


@cache
def drifted(kind: str, shift: float) -> Band:
    x, y = wavy(1_000, np.random.default_rng(1))
    noise = y - trend(x)
    if kind == "Inputs move":
        x = x + shift
    noise = {"Outcomes rise": noise + 3 * shift, "Noise grows": noise * (1 + 0.4 * shift)}.get(
        kind, noise
    )
    grid = GRID * (1.5 if kind == "Inputs move" else 1)
    model = _before_the_drift()
    outputs = model.outputs(as_frame(np.r_[grid, x][:, None]))
    limits = model.level.answer(outputs, DRIFT_ALPHA).regions
    return Band(grid, limits[: len(grid)], Sample(x, trend(x) + noise), limits[len(grid) :])


def drift_curve(kind: str) -> Floats:
    return np.array([drifted(kind, shift).covered.mean() for shift in SHIFTS])
