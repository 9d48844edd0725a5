"""Splits by group and by time."""

import numpy as np
import pandas as pd
import pytest

from stackcp import InputError, StackcpWarning, StackedConformalRegressor
from stackcp.diagnostics import groups
from stackcp.diagnostics.table_checks import group_cautions
from stackcp.diagnostics.words import words_for
from stackcp.evaluation.run import prepare, run
from stackcp.evaluation.settings import adjusted, default_settings, left_out_notes
from stackcp.tables.table import Table
from tests.samples import houses


def analyse(frame, **changes):
    table = Table(frame)
    return run(table, default_settings(table, "price").changed(learners=("ridge",), **changes))


@pytest.mark.slow
def test_a_group_stays_in_one_fold_and_on_one_side():
    frame = houses(400).assign(street=np.random.default_rng(0).integers(0, 40, 400))
    analysis = analyse(frame, group="street")
    train, test = (frame.street[rows] for rows in (analysis.trials[0].split.train, analysis.tested))
    assert not set(train) & set(test)
    assert 100 < len(test) < 140
    assert (
        pd.Series(analysis.trials[0].evidence.folds).groupby(train.to_numpy()).nunique().max() == 1
    )
    assert np.bincount(analysis.trials[0].evidence.folds).min() > 40
    assert (
        len(analysis.trials[0].evidence.cqr.calibration.y) != len(train) // 4
    )  # it moved to a group's edge
    assert (
        "12 values of street that the model had never seen. Nothing is guaranteed"
        in words_for(analysis).guarantee(0.1)[1]
    )


def test_the_group_column_is_no_predictor():
    table = Table(houses(400).assign(street=[f"street {row % 40}" for row in range(400)]))
    plain = default_settings(table, "price")
    grouped = adjusted(table, plain, group="street")
    assert grouped.predictors == ("area", "district", "age")
    assert "Left out 'street': it names the groups" in left_out_notes(table, grouped)[0]
    assert adjusted(table, grouped, group=None) == plain
    assert not group_cautions(table, grouped)
    assert "Leave 'street' out" in group_cautions(table, plain.changed(group="street"))[0]

    X, y = table.frame.drop(columns="price"), table.frame.price
    with pytest.warns(StackcpWarning, match="Leave 'street' out"):
        StackedConformalRegressor(["ridge"]).fit(X, y, groups=X.street)
    # A number that is fixed within each group carries over to new groups.
    StackedConformalRegressor(["ridge"]).fit(X.assign(street=X.index % 40 / 7), y, X.street)


@pytest.mark.slow
def test_a_time_column_tests_on_the_latest_rows_and_shows_drift():
    days = np.random.default_rng(0).integers(0, 100, 900)
    frame = houses(900).assign(day=pd.Timestamp(2024, 1, 1) + pd.to_timedelta(days, unit="D"))
    frame["price"] += 90_000 * (days >= 90)
    analysis = analyse(frame, time="day")
    assert days[analysis.trials[0].split.train].max() < days[analysis.tested].min()
    coverage = groups.by_group(analysis, groups.Grouping("day"), 0.1)["stacked coverage"]
    assert coverage.iloc[0] > 0.7 > 0.1 > coverage.iloc[-1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"group": "district"}, "5 training groups and there are 2"),
        ({"time": "district"}, "must hold dates or numbers"),
        ({"time": "age"}, "'age' has no date or number in"),
        ({"group": "price"}, "cannot also be"),
    ],
)
def test_unfit_group_and_time_columns(changes, message):
    table = Table(houses())
    with pytest.raises(InputError, match=message):
        prepare(table, default_settings(table).changed(**changes))
