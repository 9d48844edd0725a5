"""The rivals against MAPIE, on the same predictions."""

import tracemalloc

import numpy as np
import pytest
from mapie.classification import SplitConformalClassifier
from mapie.regression import CrossConformalRegressor, SplitConformalRegressor
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import PredefinedSplit

from stackcp.conformal.rivals import (
    aps_scores,
    cv_plus_limits,
    lac_scores,
    quantile_depths,
    split_limits,
    split_sets,
)
from stackcp.models.cqr import among_all_trees

rng = np.random.default_rng(0)
X, X_NEW = rng.normal(size=(203, 8)), rng.normal(size=(50, 8))
y, FOLDS = X[:, 0] + rng.standard_t(3, 203), np.arange(203) % 5
MODELS = [LinearRegression().fit(X[fold != FOLDS], y[fold != FOLDS]) for fold in range(5)]
ERRORS = np.abs(y - np.choose(FOLDS, [model.predict(X) for model in MODELS]))
PREDICTIONS = np.array([model.predict(X_NEW) for model in MODELS])


@pytest.mark.parametrize("alpha", [0.3, 0.1, 0.05])
def test_split_conformal_matches_mapie(alpha):
    peer = SplitConformalRegressor(MODELS[0], 1 - alpha).conformalize(X[FOLDS == 0], y[FOLDS == 0])
    found = split_limits(ERRORS[FOLDS == 0], PREDICTIONS[0], alpha)
    np.testing.assert_allclose(found, peer.predict_interval(X_NEW)[1][:, :, 0])


@pytest.mark.parametrize("alpha", [0.3, 0.1, 0.05])
def test_cv_plus_matches_mapie(alpha):
    peer = CrossConformalRegressor(LinearRegression(), 1 - alpha, cv=PredefinedSplit(FOLDS))
    expected = peer.fit_conformalize(X, y).predict_interval(X_NEW)[1][:, :, 0]
    np.testing.assert_allclose(
        cv_plus_limits(ERRORS, FOLDS, PREDICTIONS, alpha), expected, atol=1e-9
    )


def test_cv_plus_builds_no_matrix_of_rows_by_new_rows():
    n = 10_000
    tracemalloc.start()
    cv_plus_limits(rng.exponential(size=n), np.arange(n) % 5, rng.normal(size=(5, n)), 0.1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500 * n


@pytest.mark.parametrize("score", ["lac", "aps"])
def test_label_sets_match_mapie(score):
    labels = np.digitize(y, [-1, 0, 1])
    model, held = LogisticRegression().fit(X[:103], labels[:103]), slice(103, None)
    peer = SplitConformalClassifier(model, 0.8, score, random_state=0).conformalize(
        X[held], labels[held]
    )
    options = {"include_last_label": "randomized"} if score == "aps" else None
    expected = peer.predict_set(X_NEW, conformity_score_params=options)[1][:, :, 0]
    calibration, new = (
        lac_scores(p)
        if score == "lac"
        else aps_scores(p, np.random.RandomState(0).uniform(size=len(p)))
        for p in (model.predict_proba(X[held]), model.predict_proba(X_NEW))
    )
    np.testing.assert_array_equal(split_sets(calibration, labels[held], new, 0.2), expected)


def test_out_of_bag_depths_cover_as_the_whole_forest_does():
    rng = np.random.default_rng(0)
    truth, votes = rng.normal(size=10_000), rng.normal(size=(10_000, 201))
    whole, out_of_bag = (
        quantile_depths(np.quantile(some, np.linspace(0, 1, 201), axis=1).T, truth)
        for some in (votes, votes[:, :74])
    )
    for depth in (5, 10, 20):
        coverage = np.mean(whole >= depth)
        assert np.mean(out_of_bag >= depth) < coverage - 0.01
        assert np.mean(among_all_trees(out_of_bag) >= depth) == pytest.approx(coverage, abs=0.006)
