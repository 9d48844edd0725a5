import warnings

import numpy as np
import pandas as pd
import pytest
import sklearn
from catboost import CatBoostClassifier, CatBoostRegressor
from sklearn.base import BaseEstimator
from sklearn.compose import make_column_transformer
from sklearn.ensemble import (
    ExtraTreesClassifier,
    ExtraTreesRegressor,
    GradientBoostingRegressor,
    HistGradientBoostingRegressor,
    RandomForestRegressor,
)
from sklearn.frozen import FrozenEstimator
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression, LogisticRegression, Ridge
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

from stackcp import (
    CQRRegressor,
    InputError,
    StackcpWarning,
    StackedConformalClassifier,
    StackedConformalRegressor,
)
from stackcp.estimators.learners.catalogue import LEARNERS
from stackcp.estimators.learners.custom import seeded_copy
from tests.samples import houses_xy

pytestmark = pytest.mark.usefixtures("small_learners")

X, Y = houses_xy(120)
SIZES = np.where(np.quantile(Y, 0.7) < Y, "dear", "cheap")
QUIET = {"iterations": 5, "verbose": 0, "thread_count": 1, "allow_writing_files": False}


def regressor(*learners):
    return StackedConformalRegressor(list(learners), n_folds=2, n_jobs=1)


def classifier(*learners):
    return StackedConformalClassifier(list(learners), n_folds=2, n_jobs=1)


def test_an_estimator_sees_the_users_names_and_labels():
    seen = []

    class Spy(LogisticRegression):
        def fit(self, X, y):
            seen.append((list(X.columns), set(y)))
            return super().fit(X, y)

    classifier(Spy(solver="liblinear")).fit(X, SIZES)
    districts = ["district=North", "district=Old town", "district=South"]
    assert seen == [(["area", "age", "age is missing", *districts], {"cheap", "dear"})] * 3


def test_options_by_name_and_by_label_take_effect():
    falling = HistGradientBoostingRegressor(max_iter=10, monotonic_cst={"area": -1})
    outputs = regressor(falling).fit(X, Y).out_of_fold_predictions_[:, 0]
    assert np.corrcoef(outputs, X.area)[0, 1] < 0.3 < 0.8 < np.corrcoef(Y, X.area)[0, 1]
    dear = [
        classifier(LogisticRegression(solver="liblinear", class_weight=weights))
        .fit(X, SIZES)
        .out_of_fold_predictions_[:, 0, 1]
        .mean()
        for weights in (None, {"cheap": 1, "dear": 20}, {0: 1, 1: 20})
    ]
    assert dear[0] + 0.1 < dear[1] == pytest.approx(dear[2])


def test_an_estimator_that_takes_only_arrays_and_numbered_labels_still_works():
    class Plain(BaseEstimator):
        def fit(self, X, y):
            self.inner_ = LinearRegression().fit(X[:, :1], y)

        def predict(self, X):
            return self.inner_.predict(X[:, :1])

    class Counting(Plain):
        def predict(self, X):
            return (super().predict(X) > 0.5).astype(int)

    assert regressor(Plain()).fit(X, Y).score(X, Y) > 0.7
    for labels in (SIZES, np.where(SIZES == "dear", 7, 3)):
        assert classifier(Counting()).fit(X, labels).score(X, labels) > 0.8


@pytest.mark.parametrize("column", ["district", 1])
def test_catboost_takes_categories_with_gaps(column):
    gappy = X.assign(district=X.district.mask(X.index % 9 == 0))
    model = regressor(CatBoostRegressor(cat_features=[column], **QUIET)).fit(gappy, Y)
    assert model.score(gappy, Y) > 0.5
    model = classifier(CatBoostClassifier(cat_features=[column], **QUIET))
    assert model.fit(gappy.astype({"district": "category"}), SIZES).score(gappy, SIZES) > 0.8


def test_catboost_gets_the_seed_unless_it_has_one():
    assert seeded_copy(CatBoostRegressor(), 7).get_params()["random_seed"] == 7
    assert seeded_copy(make_pipeline(CatBoostRegressor()), 7)[-1].get_params()["random_seed"] == 7
    assert "random_seed" not in seeded_copy(CatBoostRegressor(random_state=1), 7).get_params()


def test_frozen_models_get_the_columns_and_labels_that_they_know():
    other, truth = houses_xy(400, 1)
    steps = make_column_transformer((OneHotEncoder(), ["district"]), ("passthrough", ["area"]))
    pipeline = make_pipeline(steps, Ridge()).fit(other, truth)
    swapped = HistGradientBoostingRegressor(max_iter=20).fit(other[["age", "area"]], truth)
    outputs = regressor(FrozenEstimator(pipeline)).fit(X, Y).out_of_fold_predictions_
    assert outputs[:, 0] == pytest.approx(pipeline.predict(X))
    whole = X.dropna()
    outputs = (
        regressor(FrozenEstimator(swapped)).fit(whole, Y[whole.index]).out_of_fold_predictions_
    )
    assert outputs[:, 0] == pytest.approx(swapped.predict(whole[["age", "area"]]))

    names = pd.qcut(truth, 3, ["cheap", "common", "dear"]).astype(str)
    three = LogisticRegression(max_iter=500).fit(other[["area"]], names)
    outputs = classifier(FrozenEstimator(three)).fit(X, SIZES).out_of_fold_predictions_
    assert outputs[:, 0] == pytest.approx(three.predict_proba(X[["area"]])[:, [0, 2]])


def _wavy(seed, rows=300):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(rows, 4))
    return X, 2 * X[:, 0] + np.sin(2 * X[:, 1]) + rng.normal(size=rows)


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        RandomForestRegressor(20),
        ExtraTreesRegressor(20),
        KNeighborsRegressor(5, weights="distance"),
        GradientBoostingRegressor(max_depth=6),
        ExtraTreesClassifier(20),
    ],
    ids=lambda model: type(model).__name__,
)
def test_a_frozen_model_is_warned_of_only_if_it_has_seen_the_rows(model):
    labelled = sklearn.base.is_classifier(model)
    stack, target = (classifier, lambda y: y > 0) if labelled else (regressor, lambda y: y)
    (X, y), (other, truth) = _wavy(0), _wavy(100, 2_000)
    with pytest.warns(StackcpWarning, match="fitted on these training rows"):
        stack(FrozenEstimator(seeded_copy(model, 0).fit(X, target(y)))).fit(X, target(y))
    with warnings.catch_warnings():
        warnings.simplefilter("error", StackcpWarning)
        stack(FrozenEstimator(seeded_copy(model, 0).fit(other, target(truth)))).fit(X, target(y))


@pytest.mark.parametrize("columns", [slice(1, None), 1, slice(None)])
def test_probabilities_from_predict_are_read_as_such(columns):
    class Network:
        def fit(self, X, y):
            self.inner = LogisticRegression(solver="liblinear").fit(X, y)

        def predict(self, X):
            return self.inner.predict_proba(X)[:, columns]

    outputs = [
        classifier(each).fit(X, SIZES).out_of_fold_predictions_
        for each in (Network(), LogisticRegression(solver="liblinear"))
    ]
    assert outputs[0] == pytest.approx(outputs[1])


def test_other_numbers_from_predict_are_refused():
    class Margins:
        def fit(self, X, y):
            pass

        def predict(self, X):
            return np.full(len(X), -2.5)

    with pytest.raises(InputError, match="neither the labels nor their probabilities"):
        classifier(Margins()).fit(X, SIZES)


def test_slips_in_the_call_are_named():
    with pytest.warns(StackcpWarning, match="sample weights"):
        regressor("ridge").fit(X, Y, np.linspace(0.5, 2, len(Y)))
    for dtype in (object, "str"):
        spoilt = X.astype({"area": dtype})
        spoilt.loc[4, "area"] = "unknown"
        with pytest.warns(StackcpWarning, match="'area' holds numbers, but also 'unknown'"):
            regressor("ridge").fit(spoilt, Y)
    with pytest.raises(InputError, match=r"201 different labels.*merge"):
        classifier("ridge").fit(np.arange(402.0)[:, None], [f"c{k // 2}" for k in range(402)])


@pytest.mark.slow
def test_pandas_output_changes_nothing_and_reaches_a_users_pipeline():
    wide = X.assign(street=[f"s{k % 40}" for k in range(len(X))])

    def answers():
        return [
            regressor(*LEARNERS).fit(wide, Y).predict_interval(wide),
            classifier(*LEARNERS).fit(wide, SIZES).predict_proba(wide),
            CQRRegressor(n_jobs=1).fit(wide, Y).predict_interval(wide),
        ]

    by_name = HistGradientBoostingRegressor(max_iter=10, monotonic_cst={"area": 1})
    with sklearn.config_context(transform_output="pandas"):
        framed = answers()
        model = regressor(make_pipeline(StandardScaler(), by_name)).set_params(n_jobs=2)
        assert model.fit(X, Y).score(X, Y) > 0.5
    assert all(np.allclose(*pair) for pair in zip(framed, answers(), strict=True))


def test_intervals_come_from_the_last_step_of_a_pipeline():
    numbers = X[["area", "age"]]
    pipeline = make_pipeline(SimpleImputer(), regressor("ridge")).fit(numbers, Y)
    filled = SimpleImputer().fit_transform(numbers)
    found = pipeline[-1].predict_interval(pipeline[:-1].transform(numbers))
    np.testing.assert_array_equal(found, regressor("ridge").fit(filled, Y).predict_interval(filled))
