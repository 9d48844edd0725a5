"""The split and the fits of a backtest."""

import functools
from dataclasses import replace

import numpy as np
import pandas as pd

from stackcp.arrays import Floats
from stackcp.estimators.cqr import QuantileForest
from stackcp.estimators.learners.costs import quantile_forest_seconds
from stackcp.estimators.parallel import RIVAL, FitCache, FitJob, FitKey, Progress, run_all
from stackcp.evaluation.settings import Settings, calendar_of
from stackcp.evaluation.split import Split, check_share, labelled_rows
from stackcp.forecasting.backtest import FEWEST_TEST_STEPS, Backtest, check_history, steps_needed
from stackcp.forecasting.problem import in_time_order
from stackcp.forecasting.stream import block_starts, fold_starts, lay_out
from stackcp.tables.table import Table
from stackcp.tasks.classification.analysis import SetTrial
from stackcp.tasks.forecasting.analysis import BacktestEvidence, known_classes, problem_of
from stackcp.tasks.regression.analysis import IntervalTrial

REFITS = 2  # during the test; each costs more than half of an ordinary fit


def _quantiles(backtest: Backtest, block: int) -> Floats:
    rows, training = backtest.block_rows(block), backtest.training(int(backtest.starts[block]))
    if training is None:
        return np.zeros((len(rows), QuantileForest.LEVELS))
    schema, features, y = training
    forest = QuantileForest(features, y, 0, backtest.plan.seed, 1, None)
    return forest.quantiles(schema.features(backtest.features.iloc[rows]))


def gather(
    table: Table, settings: Settings, split: Split, progress: Progress | None, fit_cache: FitCache
) -> BacktestEvidence:
    """The split's rows are in time order."""
    assert settings.horizon
    rows, plan, horizon = np.r_[split.train, split.test], settings.plan(), settings.horizon
    frame = table.frame.iloc[rows].reset_index(drop=True)
    layout = problem_of(settings).layout(frame)
    steps = layout.clock(frame, horizon)[0].steps
    first = int(steps[len(split.train)])
    if settings.task == "classification":
        classes = known_classes(table, settings, split)
        y = pd.Index(classes).get_indexer(SetTrial.targets(table, settings, rows))
        plan = replace(plan, n_classes=len(classes))
    else:
        y = settings.scale.forward(IntervalTrial.targets(table, settings, rows))
        known = steps <= first - horizon
        layout = layout.settled_on(frame[known], y[known])

    folds, refits = (
        fold_starts(horizon, first, plan.n_folds),
        block_starts(first, steps[-1] + 1, REFITS),
    )
    stream, backtest = lay_out(layout, plan, frame, y, horizon, np.r_[folds, refits])
    # CQR is refitted at the same steps of the test, after one fit on which its limits settle.
    rival = replace(backtest, starts=np.r_[folds[len(folds) // 2 :][:1], refits])
    seconds = quantile_forest_seconds(len(split.train), backtest.features.shape[1])
    rivals = [
        FitJob(
            FitKey(RIVAL, block),
            f"Quantile forest for CQR, period {block + 1}",
            functools.partial(_quantiles, rival, block),
            seconds,
        )
        for block in range(0 if plan.n_classes else len(rival.starts))
    ]
    results = run_all([*rivals, *backtest.jobs()], plan.n_jobs, progress, fit_cache)
    return BacktestEvidence(
        replace(stream, rows=rows[stream.rows]),
        backtest.outputs(results[len(rivals) :], stream.idle),
        np.vstack([np.empty((0, QuantileForest.LEVELS)), *results[: len(rivals)]]),
    )


def split_in_time(table: Table, settings: Settings, horizon: int) -> Split:
    """Both sides are in time order. The test starts late enough to have errors to go by."""
    check_share(settings.test_share)
    rows = labelled_rows(table, settings)
    rows = rows[in_time_order(table.frame.iloc[rows], settings.time, settings.series)]
    calendar = calendar_of(table, settings)
    rows = rows[~calendar.strays(pd.Index(table.frame[settings.time].iloc[rows]))]
    times = table.frame[settings.time].iloc[rows]
    steps, n_steps = pd.factorize(times)[0], times.nunique()
    check_history(n_steps, horizon, calendar.noun, tested=True)
    tested = max(round(settings.test_share * n_steps), FEWEST_TEST_STEPS)
    first = max(n_steps - tested, steps_needed(horizon, tested=True) - FEWEST_TEST_STEPS)
    return Split(rows[steps < first], rows[steps >= first])
