"""The kernel learner, and how the thorough effort spends its time."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats
from sklearn.gaussian_process.kernels import Matern

from stackcp import StackedConformalRegressor
from stackcp.estimators.learners import kernel
from stackcp.estimators.learners.catalogue import EFFORTS
from stackcp.estimators.learners.kernel import KernelBudget, KernelRegressor
from stackcp.estimators.preprocessing.features import Schema, as_frame
from stackcp.estimators.stack import StackPlan
from stackcp.evaluation.explain.contributions import contributions
from stackcp.evaluation.run import run
from stackcp.evaluation.settings import default_settings
from stackcp.tables.table import Table
from tests.samples import houses

MATERN = Matern(np.sqrt(3), nu=1.5)


def ridge_wave(rows, seed, columns=10):
    """Smooth along one slanted direction, and flat along all others."""
    X = np.random.default_rng(seed).normal(size=(rows, columns))
    return X, np.sin(2 * (X[:, 0] - X[:, 1]))


def test_the_slopes_are_those_of_the_marginal_likelihood():
    rng = np.random.default_rng(0)
    points, y, way = rng.normal(size=(30, 3)), rng.normal(size=(30, 2)), rng.normal(size=(30, 3))

    def likelihood(step, log_penalty):
        matrix = MATERN(points + step * way) + np.exp(log_penalty) * np.eye(30)
        variance = (y * np.linalg.solve(matrix, y)).mean()
        return stats.multivariate_normal(cov=variance * matrix).logpdf(y.T).sum()

    by_points, by_penalty = kernel.likelihood_slopes(points, y, np.exp(-2))
    along = (likelihood(1e-5, -2) - likelihood(-1e-5, -2)) / 2e-5
    assert (by_points * way).sum() == pytest.approx(along, rel=1e-4)
    assert by_penalty == pytest.approx(
        (likelihood(0, -1.9999) - likelihood(0, -2.0001)) / 2e-4, rel=1e-4
    )


@pytest.mark.parametrize("centres", [200, 40])
def test_the_solve_equals_the_plain_one(centres):
    points, y = ridge_wave(200, 0, 3)
    used, duals = kernel._solve(points, y[:, None], 0.05, centres)
    cross = MATERN(points, used)
    expected = np.linalg.lstsq(cross.T @ cross + 0.05 * MATERN(used), cross.T @ y)[0]
    assert len(used) == centres
    np.testing.assert_allclose(cross @ duals[:, 0], cross @ expected, atol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("columns", "gain"), [(10, 0.1), (50, 0.4)])
def test_it_finds_the_directions_that_matter(columns, gain):
    (X, y), (new, truth) = ridge_wave(600, 0, columns), ridge_wave(500, 1, columns)
    learned, fixed = (
        np.std(KernelRegressor(KernelBudget(steps, 192, 1000)).fit(X, y).predict(new) - truth)
        for steps in (30, 0)
    )
    assert learned < gain * fixed


def test_memory_holds_no_matrix_of_rows_by_rows():
    X, y = ridge_wave(40_000, 0, 3)
    tracemalloc.start()
    KernelRegressor(KernelBudget(2, 50, 200)).fit(X, y).predict(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6  # rows by rows would take 12,800 MB


def test_thorough_gives_its_time_to_the_learners_that_help():
    X, y = ridge_wave(500, 0)
    features = Schema(as_frame(X)).features(as_frame(X))
    plan = StackPlan.of(["extra_trees", "kernel", "ridge"], "thorough", None, 0)
    efforts = plan._efforts(features, y, plan.roles(features, y))
    assert efforts == [EFFORTS["quick"], EFFORTS["thorough"], EFFORTS["quick"]]


def test_the_blend_and_its_inputs_are_public():
    X, y = ridge_wave(300, 0, 4)
    model = StackedConformalRegressor(["ridge", "kernel"], 3).fit(X, y)
    assert model.out_of_fold_predictions_.shape == (300, 2)
    assert model.weights_ == pytest.approx([0, 1], abs=0.1)


@pytest.mark.slow
def test_a_learner_that_adds_nothing_is_told_from_one_that_does():
    frame = houses(700)
    frame["price"] += 60_000 * np.sin(frame.area / 8)
    table = Table(frame)
    settings = default_settings(table).changed(learners=("ridge", "extra_trees"), n_folds=3)
    ridge, trees = contributions(run(table, settings), 0.1).learners
    assert abs(ridge.change) < trees.change / 5
    assert trees.change > 0.1 + 2 * trees.error
