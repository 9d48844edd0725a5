"""The rivals against MAPIE, on the same predictions."""

import tracemalloc

import numpy as np
import pytest
from mapie.classification import SplitConformalClassifier
from mapie.regression import CrossConformalRegressor, SplitConformalRegressor
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import PredefinedSplit

from stackcp.conformal.baselines import (
    QuantileCalibration,
    aps_scores,
    commonest_labels,
    cv_plus_limits,
    lac_scores,
    own_quantiles,
    split_limits,
    split_sets,
)

rng = np.random.default_rng(0)
X, X_NEW = rng.normal(size=(203, 8)), rng.normal(size=(50, 8))
y, FOLDS = X[:, 0] + rng.standard_t(3, 203), np.arange(203) % 5
MODELS = [LinearRegression().fit(X[fold != FOLDS], y[fold != FOLDS]) for fold in range(5)]
ERRORS = y - np.choose(FOLDS, [model.predict(X) for model in MODELS])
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


def forest_quantiles(rng, rows, ties):
    votes = rng.normal(size=(rows, 201)) * rng.uniform(0.2, 1.5, (rows, 1))
    truth = rng.normal(size=rows)
    return (np.sort(votes).round(), truth.round()) if ties else (np.sort(votes), truth)


@pytest.mark.parametrize("ties", [False, True])
def test_cqr_intervals_nest_and_hold_the_right_number_of_calibration_rows(ties):
    quantiles, truth = forest_quantiles(np.random.default_rng(0), 199, ties)
    calibration, alphas = QuantileCalibration(quantiles, truth), np.arange(1, 90) / 100
    limits = np.array([calibration.limits(quantiles, alpha) for alpha in alphas])
    assert (np.diff(limits[..., 0], axis=0) >= 0).all()
    assert (np.diff(limits[..., 1], axis=0) <= 0).all()
    assert (limits[..., 0] <= limits[..., 1]).all()
    held = ((limits[..., 0] - 1e-9 <= truth) & (truth <= limits[..., 1] + 1e-9)).sum(axis=1)
    wanted = np.round((1 - alphas) * 200)
    assert (held >= wanted).all() if ties else (held == wanted).all()


def test_the_baselines_by_hand():
    assert own_quantiles(np.arange(1.0, 40), 0.1).tolist() == [2, 38]
    assert commonest_labels(np.array([5, 70, 24]), 0.1).tolist() == [False, True, True]
    assert commonest_labels(np.array([96, 3]), 0.1).tolist() == [True, False]
