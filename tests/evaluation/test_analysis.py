import numpy as np
import pandas as pd
import pytest

from stackcp import CQRRegressor, InputError, StackedConformalRegressor, text
from stackcp.diagnostics.verdict import judge, method_cautions
from stackcp.evaluation.run import prepare, run
from stackcp.evaluation.settings import default_settings
from stackcp.reporting import tables
from stackcp.reporting.charts.task_charts import charts_for
from stackcp.tables.examples import EXAMPLES
from stackcp.tables.table import Table
from stackcp.tasks import task_of
from tests.samples import houses

TABLE = Table(houses(500))
SETTINGS = default_settings(TABLE).changed(learners=("random_forest", "ridge"), n_folds=3, seed=4)


@pytest.fixture(scope="module")
def analysis():
    return run(TABLE, SETTINGS)


def test_a_run_gives_what_the_estimators_give(analysis):
    X = TABLE.frame[list(SETTINGS.predictors)]
    models = {
        "stacked": StackedConformalRegressor(SETTINGS.learners, 3, random_state=4),
        "cqr": CQRRegressor(random_state=4),
    }
    for method, model in models.items():
        model.fit(X.iloc[analysis.trials[0].split.train], analysis.trials[0].y_train)
        expected = model.predict_interval(X.iloc[analysis.tested], 0.2)
        np.testing.assert_allclose(analysis.outcome(method, 0.2).regions, expected)


@pytest.mark.slow
def test_test_rows_have_no_say_in_the_intervals(analysis):
    spoilt = TABLE.frame.copy()
    spoilt.loc[analysis.tested, "price"] *= 3
    other = run(Table(spoilt), SETTINGS)
    for method in analysis.methods:
        np.testing.assert_array_equal(
            other.outcome(method, 0.1).regions, analysis.outcome(method, 0.1).regions
        )
    assert "further below the 90% target" in method_cautions(other, ["stacked"], 0.1)[0].sentence


@pytest.mark.slow
def test_progress_names_learners_and_folds():
    steps = []
    run(TABLE, SETTINGS.changed(learners=("ridge",)), lambda *step: steps.append(step))
    shares = [done / total for done, total, _ in steps]
    assert len(shares) == 5
    assert shares == sorted(set(shares))
    assert "Ridge regression, fold 3 of 3" in [label for _, _, label in steps]


def test_the_remedies_for_too_few_rows_work(analysis):
    few = Table(houses(20))
    with pytest.raises(
        InputError, match=r"19 training rows and there are 14.* 29 rows, or α = 0.067"
    ):
        prepare(few, SETTINGS.changed(alpha=0.05))
    prepare(few, SETTINGS.changed(alpha=0.067))
    prepare(Table(houses(29)), SETTINGS.changed(alpha=0.05))
    assert "needs at least 99 calibration rows" in analysis.outcome("cqr", 0.01).cautions[0]
    assert "CQR's is ∞" in judge(analysis, 0.01).rivalry
    assert tables.records(analysis, [0.01])[1]["width_median"] is None


def test_the_chart_marks_each_miss(analysis):
    figure = charts_for(analysis).sample(0.5, "Prediction", 0, 360)
    truth, misses = figure.data[-2:]
    bars = [trace for trace in figure.data if trace.type == "bar"]
    outside = sum(((truth.y < bar.base) | (truth.y > bar.base + bar.y)).sum() for bar in bars)
    assert len(truth.y) == 50
    assert len(misses.y) == outside > 0


def test_suggestions_fit_the_target():
    def offered(y):
        table = Table(pd.DataFrame({"x": 1, "y": y}))
        settings = default_settings(table)
        return [each.changes for each in task_of(settings).suggestions(table, settings)]

    rng = np.random.default_rng(0)
    assert offered(rng.lognormal(size=500)) == [{"log_target": True}, {"lower_bound": 0}]
    assert offered(rng.uniform(size=500)) == [{"lower_bound": 0}, {"upper_bound": 1}]
    assert offered(rng.normal(size=500)) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "shape"),
    [
        ("ames", (2930, 82)),
        ("california", (20640, 9)),
        ("concrete", (1030, 9)),
        ("jobs", (4331, 8)),
        ("uneven_noise", (2000, 2)),
    ],
)
def test_examples(key, shape):
    table = EXAMPLES[key].load()
    assert table.frame.shape == shape
    assert default_settings(table).target == EXAMPLES[key].target


def test_numbers_are_written_for_people():
    values = [119003.2, 12.345, 0.00123, -4, np.inf]
    assert [text.number(value) for value in values] == ["119,003", "12.3", "0.00123", "-4.00", "∞"]
