"""Coverage and width on the tables that people really have."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsRegressor

from stackcp import (
    CQRRegressor,
    InputError,
    StackcpWarning,
    StackedConformalClassifier,
    StackedConformalRegressor,
    split_table,
)
from stackcp.conformal.metrics import covers, widths
from stackcp.estimators.checks.outliers import outlier_rows
from stackcp.estimators.duplicates import find_copies
from stackcp.estimators.preprocessing.features import Schema
from tests.samples import houses, houses_xy

LIGHT = ["random_forest", "ridge"]
quiet = pytest.mark.filterwarnings("ignore::stackcp.errors.StackcpWarning")


def line(rows, seed, slope=2.0):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(rows, 3))
    return X, slope * X[:, 0] + rng.normal(size=rows)


def fit(X, y, learners=LIGHT, **options):
    return StackedConformalRegressor(learners, n_jobs=1, **options).fit(X, y)


@pytest.mark.parametrize("factors", [[100], [1e6, 100], [-100]])
@pytest.mark.parametrize("learners", [LIGHT, [KNeighborsRegressor(), "ridge"]])
@pytest.mark.slow
def test_mistyped_targets_are_named_and_leave_other_rows_alone(factors, learners):
    (X, y), (new, truth) = houses_xy(300), houses_xy(500, seed=1)
    clean = np.median(widths(fit(X, y, learners).predict_interval(new)))
    y = y.copy()
    y[[7, 90][: len(factors)]] *= factors
    with pytest.warns(StackcpWarning, match=f"{y[7]:,.10g} \\(index 7\\)".replace("+", "\\+")):
        limits = fit(X, y, learners).predict_interval(new)
    assert np.median(widths(limits)) < 1.25 * clean
    assert covers(limits, truth).mean() > 0.86


def test_cqr_gets_the_same_guard():
    X, y = houses_xy(300)
    with pytest.warns(StackcpWarning, match="very far from the rest"):
        model = CQRRegressor().fit(X, np.r_[1e4 * y[0], y[1:]])
    assert model.predict_interval(X).max() < 2 * y.max()


def test_a_slip_in_a_small_value_of_a_skewed_target_is_found():
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"size": rng.normal(size=600)})
    y = np.exp(X["size"].to_numpy() + 0.05 * rng.normal(size=600))
    slip = np.argsort(y)[100]
    y[slip] *= 100
    assert y[slip] < 3 * np.sort(y)[-2]
    assert np.flatnonzero(outlier_rows(Schema(X).features(X), y)).tolist() == [slip]


@quiet
@pytest.mark.slow
@pytest.mark.parametrize("noise", ["standard_cauchy", "lognormal"])
def test_real_heavy_tails_stay_covered(noise):
    coverages = []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        X = rng.normal(size=(1300, 2))
        y = X[:, 0] + getattr(rng, noise)(size=1300) ** 3
        model = fit(X[:300], y[:300], ["ridge"])
        coverages.append([covers(model.predict_interval(X[300:], a), y[300:]) for a in (0.1, 0.01)])
    assert (np.mean(coverages, axis=(0, 2)) > [0.885, 0.984]).all()


@pytest.mark.parametrize("times", [2, 3])
@pytest.mark.slow
def test_copies_share_a_fold_and_new_rows_are_covered(times):
    coverages = []
    for seed in range(4):
        (X, y), (new, truth) = line(100, seed), line(500, seed + 100)
        model = fit(np.tile(X, (times, 1)), np.tile(y, times))
        assert not np.ptp(model._model.stack.roles.folds.reshape(times, -1), axis=0).any()
        coverages.append(covers(model.predict_interval(new), truth).mean())
    assert np.mean(coverages) > 0.87


@pytest.mark.slow
def test_copies_do_not_fool_the_sets_or_cqr():
    (X, y), (new, truth) = line(150, 0), line(800, 1)
    X, y = np.repeat(X, 3, axis=0), np.repeat(y, 3)
    assert covers(CQRRegressor().fit(X, y).predict_interval(new), truth).mean() > 0.8
    model = StackedConformalClassifier(["extra_trees"]).fit(X, y > 0)
    assert model.predict_set(new)[np.arange(800), (truth > 0).astype(int)].mean() > 0.86


def test_as_many_folds_as_rows_still_work_with_copies():
    X, y = line(10, 0)
    model = fit(np.repeat(X, 2, axis=0), np.repeat(y, 2), ["ridge"], n_folds=20)
    assert np.isfinite(model.predict_interval(X)).all()


def test_copies_are_found_despite_an_identifier_and_stay_on_one_side():
    frame = pd.concat([houses(100), houses(100)[:30]], ignore_index=True).assign(id=range(130))
    copies = find_copies(frame.drop(columns="price"), frame.price.to_numpy())
    assert copies.tolist() == [*range(100), *range(30)]
    for turn in (None, 2):
        train, test = split_table(frame, "price", turn=turn)
        assert not set(train.price) & set(test.price)


@pytest.mark.parametrize("rows", [60, 3000])
@pytest.mark.parametrize("kind", ["counts", "exact", "linked", "zeros"])
def test_rows_that_repeat_by_chance_stay_separate(rows, kind):
    rng = np.random.default_rng(rows)
    X = pd.DataFrame(rng.integers(0, 3, (rows, 3)))
    y = X[0].to_numpy() + rng.poisson(2, rows) * (kind != "exact")
    if kind == "linked":
        X = pd.concat([X, pd.get_dummies(X[0]), pd.get_dummies(X[1])], axis=1, ignore_index=True)
    if kind == "zeros":
        active = rng.uniform(size=rows) < 0.7
        X, y = X.mul(rng.normal(size=rows) * active, axis=0).abs(), y * active
    assert pd.concat([X, pd.Series(y)], axis=1).duplicated().any()
    assert find_copies(X, y) is None


def test_copies_are_found_among_discrete_columns_if_the_target_is_measured():
    rng = np.random.default_rng(0)
    X, y = pd.DataFrame(rng.integers(0, 3, (200, 3))), rng.normal(size=200)
    assert len(set(find_copies(pd.concat([X, X]), np.r_[y, y]))) == 200


@quiet
@pytest.mark.slow
@pytest.mark.parametrize(("rows", "n_folds"), [(19, 19), (30, 2), (30, 4), (30, 30), (70, 70)])
@pytest.mark.parametrize("discrete", [False, True])
def test_any_number_of_folds_covers_without_a_signal(rows, n_folds, discrete):
    intervals, sets = [], []
    for seed in range(500 // rows):
        (X, y), (new, truth) = line(rows, seed, 0), line(200, seed + 1000, 0)
        X, new = (np.sign(each[:, :1]) if discrete else each for each in (X, new))
        limits = fit(X, y, ["ridge"], n_folds=n_folds).predict_interval(new)
        intervals.append(covers(limits, truth))
        model = StackedConformalClassifier([LogisticRegression(C=0.01)], n_folds, n_jobs=1)
        sets.append(model.fit(X, y > 0).predict_set(new)[np.arange(200), (truth > 0).astype(int)])
    assert min(np.mean(intervals), np.mean(sets)) > 0.87


@pytest.mark.parametrize("model", [StackedConformalRegressor(["ridge"]), CQRRegressor()])
@pytest.mark.parametrize("new", [np.linspace(10.1, 11, 30), [25.0]])
def test_rows_beyond_the_range_are_warned_of(model, new):
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 10, 300)
    model.fit(pd.DataFrame({"year": x}), 3 * x + rng.normal(size=300))
    model.predict_interval(pd.DataFrame({"year": rng.uniform(0, 10, 5000)}))
    with pytest.warns(StackcpWarning, match="beyond the training range of column 'year'"):
        model.predict_interval(pd.DataFrame({"year": new}))


def noisy_tenth(rows, seed, by_category):
    X, y = line(rows, seed)
    rng, X = np.random.default_rng(seed + 50), pd.DataFrame(X, columns=list("abc"))
    X["shift"] = rng.choice(["day", "night"], rows, p=[0.9, 0.1])
    noisy = (X["shift"] == "night" if by_category else X.b > 1.28).to_numpy()
    return X, y + 5 * noisy * rng.normal(size=rows), noisy


@pytest.mark.parametrize("learners", [["ridge"], [KNeighborsRegressor()], LIGHT])
@pytest.mark.parametrize("by_category", [False, True])
@pytest.mark.slow
def test_widths_adapt_to_a_noisy_tenth_with_any_learners(learners, by_category):
    (X, y, _), (new, truth, noisy) = (noisy_tenth(n, n, by_category) for n in (1000, 4000))
    limits = fit(X, y, learners).predict_interval(new)
    assert covers(limits, truth)[noisy].mean() > 0.8
    assert np.median(widths(limits)[noisy]) > 2.5 * np.median(widths(limits)[~noisy])


def test_the_papers_score_warns_in_each_of_these_cases():
    def paper(X, y, **options):
        fit(X, 1000 * y, ["ridge"], conformity="paper", **options).predict_interval(X)

    X, y = line(200, 0)
    for message, work in {
        "very far from the rest": lambda: paper(X, np.r_[y[1:], 500]),
        "400 rows are copies": lambda: paper(np.tile(X, (3, 1)), np.tile(y, 3)),
        "gives its row's target away": lambda: paper(*line(30, 0, 0), n_folds=30),
        "errors vary with 'shift'": lambda: paper(*noisy_tenth(600, 0, True)[:2]),
    }.items():
        with pytest.warns(StackcpWarning) as caught:
            work()
        assert message in " ".join(str(warning.message) for warning in caught)


@quiet
@pytest.mark.slow
@pytest.mark.parametrize("column", ["shift", "b"])
def test_cover_each_keeps_the_promise_in_every_group(column):
    intervals, sets = [], []
    for seed in range(25):
        (X, y, _), (new, truth, _) = (
            noisy_tenth(n, seed + n, column == "shift") for n in (200, 2000)
        )
        weak = new["shift"] == "night" if column == "shift" else new.b > 0.84
        limits = fit(X, y, ["ridge"], cover_each=column).predict_interval(new)
        intervals.append([covers(limits, truth)[rows].mean() for rows in (weak, ~weak)])
        model = StackedConformalClassifier(["ridge"], cover_each=column).fit(X, y > 0)
        covered = model.predict_set(new)[np.arange(2000), (truth > 0).astype(int)]
        sets.append([covered[rows].mean() for rows in (weak, ~weak)])
    for found in (intervals, sets):
        assert (np.mean(found, axis=0) > 0.875).all()
        assert np.mean(found, axis=0)[1] < 0.93


def test_a_new_or_small_group_is_ranked_with_all_rows_and_named():
    X, y = houses_xy(200)
    X.loc[:3, "district"] = "Island"
    new = X[4:6].assign(district=["Moon", "Island"])
    pooled = fit(X, y).predict_interval(new)
    with pytest.warns(StackcpWarning, match="2 rows are in a group that is new, or has fewer"):
        limits = fit(X, y, cover_each="district").predict_interval(new)
    np.testing.assert_allclose(limits[0], pooled[0])
    assert limits[1, 0] <= pooled[1, 0] < pooled[1, 1] <= limits[1, 1] < np.inf


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cover_each": "town"}, "must be one of the predictors; choose from 'area'"),
        ({"cover_each": ["area"]}, "must be one of the predictors"),
        ({"cover_each": "area", "conformity": "paper"}, "ranks all rows together"),
        ({"whole_numbers": True}, "need a target of whole numbers"),
    ],
)
def test_unfit_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        fit(*houses_xy(50), **options)
