from dataclasses import replace

import numpy as np
import pytest

from stackcp.app.jobs.fits import fit_runs
from stackcp.estimators.learners.catalogue import EFFORTS
from stackcp.estimators.parallel import RIVAL
from stackcp.evaluation import cache
from stackcp.evaluation.run import run
from stackcp.evaluation.settings import Settings, default_settings
from stackcp.storage.arrays import to_arrays
from stackcp.tables.table import Table
from tests.samples import houses, monthly_sales

TABLE = Table(houses(150))
FIRST = default_settings(TABLE, "price").changed(learners=("ridge", "extra_trees"), n_folds=2)


def fitted_anew(table, settings, fit_caches):
    """The steps that a second run takes. Its arrays must be those of a run from nothing."""
    known = {(place, key) for place, fit_cache in fit_caches.items() for key in fit_cache.done}
    reused, fresh = run(table, settings, fit_caches=fit_caches), run(table, settings)
    for ours, plain in zip(reused.trials, fresh.trials, strict=True):
        ours, plain = (to_arrays(trial.split, trial.evidence) for trial in (ours, plain))
        assert ours.keys() == plain.keys()
        assert all(np.array_equal(ours[name], plain[name]) for name in ours)
    now = {(place, key) for place, fit_cache in fit_caches.items() for key in fit_cache.done}
    return {key for _, key in now - known}


@pytest.fixture(scope="module")
def first():
    fit_caches = {}
    run(TABLE, FIRST, fit_caches=fit_caches)
    return fit_caches


@pytest.fixture
def fit_caches(first):
    return cache.merged(first, {})


def test_an_added_learner_is_fitted_alone(fit_caches):
    more = FIRST.changed(learners=("knn", "ridge", "extra_trees"))
    assert cache.still_to_fit(fit_caches, TABLE, more) == (["knn"], False)
    steps = fitted_anew(TABLE, more, fit_caches)
    assert len(steps) == 3
    assert {step.learner for step in steps} == {"knn"}


@pytest.mark.slow
def test_another_k_repeats_neither_cqr_nor_the_refits(fit_caches):
    other = FIRST.changed(n_folds=3)
    assert cache.still_to_fit(fit_caches, TABLE, other) == (list(FIRST.learners), False)
    assert {(step.fold, step.n_folds) for step in fitted_anew(TABLE, other, fit_caches)} == {
        (0, 3),
        (1, 3),
        (2, 3),
    }


@pytest.mark.slow
def test_what_lies_above_the_learners_needs_no_fit(fit_caches):
    other = FIRST.changed(learners=("extra_trees",), cover_each="district", lower_bound=0.0)
    assert fitted_anew(TABLE, other, fit_caches) == set()


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [{"seed": 1}, {"log_target": True}, {"predictors": ("area",)}, {"conformity": "paper"}],
)
def test_other_rows_or_targets_share_nothing(fit_caches, changes):
    assert len(fitted_anew(TABLE, FIRST.changed(**changes), fit_caches)) == 7


def test_another_table_shares_nothing(fit_caches):
    assert cache.still_to_fit(fit_caches, Table(houses(150, 1)), FIRST) == (
        list(FIRST.learners),
        True,
    )


@pytest.mark.slow
def test_pilots_turns_labels_and_backtests_reuse_exactly(monkeypatch):
    thorough = replace(EFFORTS["thorough"], trees=12, pilot=EFFORTS["quick"])
    monkeypatch.setitem(EFFORTS, "thorough", thorough)
    large, series = Table(houses(620)), Table(monthly_sales(300))
    backtest = Settings("sales", (), ("ridge",), 2, time="month", horizon=1)
    labels = default_settings(TABLE, "district").changed(learners=("ridge",), n_folds=2)
    for table, settings in (
        (large, FIRST.changed(effort="thorough")),
        (TABLE, FIRST.changed(learners=("ridge",), every_row=True)),
        (TABLE, labels),
        (series, backtest),
    ):
        fit_caches = {}
        run(table, settings, fit_caches=fit_caches)
        more = settings.changed(learners=(*settings.learners, "knn"))
        assert cache.still_to_fit(fit_caches, table, more) == (["knn"], False)
        steps = fitted_anew(table, more, fit_caches)
        assert steps
        assert not any(step.learner == RIVAL for step in steps)


def test_a_reused_fit_counts_in_the_time_to_fit(fit_caches):
    (again,) = fit_runs(TABLE, [FIRST.changed(learners=("ridge",))], fit_caches).runs
    assert again.seconds > again.waited


@pytest.mark.slow
def test_the_cache_does_not_go_by_what_the_progress_bar_says(fit_caches, monkeypatch):
    monkeypatch.setattr("stackcp.estimators.stack.label_of", lambda learner: "The same words")
    assert cache.still_to_fit(fit_caches, TABLE, FIRST) == ([], False)
    assert fitted_anew(TABLE, FIRST, fit_caches) == set()
