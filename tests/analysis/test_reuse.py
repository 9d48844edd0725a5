import numpy as np
import pytest

from stackcp.analysis import reuse
from stackcp.analysis.run import run
from stackcp.analysis.settings import Settings, default_settings
from stackcp.data.table import Table
from stackcp.handover.arrays import to_arrays
from stackcp.jobs.fits import fit_runs
from tests.samples import houses, monthly_sales

TABLE = Table(houses(150))
FIRST = default_settings(TABLE, "price").changed(learners=("ridge", "extra_trees"), n_folds=2)


def fitted_anew(table, settings, ledgers):
    """The steps that a second run takes. Its arrays must be those of a run from nothing."""
    known = {(place, key) for place, ledger in ledgers.items() for key in ledger.done}
    reused, fresh = run(table, settings, ledgers=ledgers), run(table, settings)
    for ours, plain in zip(reused.trials, fresh.trials, strict=True):
        ours, plain = (to_arrays(trial.split, trial.evidence) for trial in (ours, plain))
        assert ours.keys() == plain.keys()
        assert all(np.array_equal(ours[name], plain[name]) for name in ours)
    now = {(place, key) for place, ledger in ledgers.items() for key in ledger.done}
    return {label for _, (label, _) in now - known}


@pytest.fixture(scope="module")
def first():
    ledgers = {}
    run(TABLE, FIRST, ledgers=ledgers)
    return ledgers


@pytest.fixture
def ledgers(first):
    return reuse.merged(first, {})


def test_an_added_learner_is_fitted_alone(ledgers):
    more = FIRST.changed(learners=("knn", "ridge", "extra_trees"))
    assert reuse.still_to_fit(ledgers, TABLE, more) == (["knn"], False)
    steps = fitted_anew(TABLE, more, ledgers)
    assert len(steps) == 3
    assert len({step.partition(",")[0] for step in steps}) == 1


@pytest.mark.slow
def test_another_k_repeats_neither_cqr_nor_the_refits(ledgers):
    other = FIRST.changed(n_folds=3)
    assert reuse.still_to_fit(ledgers, TABLE, other) == (list(FIRST.learners), False)
    assert {step[-11:] for step in fitted_anew(TABLE, other, ledgers)} == {
        f"fold {fold} of 3" for fold in (1, 2, 3)
    }


def test_what_lies_above_the_learners_needs_no_fit(ledgers):
    other = FIRST.changed(learners=("extra_trees",), cover_each="district", lower_bound=0.0)
    assert fitted_anew(TABLE, other, ledgers) == set()


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [{"seed": 1}, {"log_target": True}, {"predictors": ("area",)}, {"conformity": "paper"}],
)
def test_other_rows_or_targets_share_nothing(ledgers, changes):
    assert len(fitted_anew(TABLE, FIRST.changed(**changes), ledgers)) == 7


def test_another_table_shares_nothing(ledgers):
    assert reuse.still_to_fit(ledgers, Table(houses(150, 1)), FIRST) == (list(FIRST.learners), True)


@pytest.mark.slow
def test_pilots_turns_labels_and_walks_reuse_exactly():
    large, series = Table(houses(620)), Table(monthly_sales(70))
    walk = Settings("sales", (), ("ridge",), 2, time="month", horizon=1)
    labels = default_settings(TABLE, "district").changed(learners=("ridge",), n_folds=2)
    for table, settings in (
        (large, FIRST.changed(effort="thorough")),
        (TABLE, FIRST.changed(learners=("ridge",), every_row=True)),
        (TABLE, labels),
        (series, walk),
    ):
        ledgers = {}
        run(table, settings, ledgers=ledgers)
        more = settings.changed(learners=(*settings.learners, "knn"))
        assert reuse.still_to_fit(ledgers, table, more) == (["knn"], False)
        steps = fitted_anew(table, more, ledgers)
        assert steps
        assert not any("CQR" in step for step in steps)


def test_a_reused_fit_counts_in_the_time_to_fit(ledgers):
    (again,) = fit_runs(TABLE, [FIRST.changed(learners=("ridge",))], ledgers).runs
    assert again.seconds > again.waited
