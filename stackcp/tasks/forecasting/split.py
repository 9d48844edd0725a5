"""What settings ask of a table in time order, and which of its rows test the forecast."""

import pandas as pd

from stackcp.evaluation.settings import Settings, calendar_of
from stackcp.evaluation.split import Split, check_share, labelled_rows
from stackcp.forecasting.history import Needs
from stackcp.forecasting.problem import ForecastProblem, in_time_order
from stackcp.tables.table import Table


def problem_of(settings: Settings) -> ForecastProblem:
    assert settings.horizon is not None
    scale = settings.scale if settings.task == "regression" else None
    roles = settings.target, settings.time, settings.series, settings.predictors
    return ForecastProblem(
        *roles, settings.horizon, scale, settings.by_class, settings.spacing, settings.holidays
    )


def split_in_time(table: Table, settings: Settings, needs: Needs) -> Split:
    """Both sides are in time order. The test starts late enough to have errors to go by."""
    assert settings.horizon is not None
    horizon = settings.horizon
    check_share(settings.test_share)
    rows = labelled_rows(table, settings)
    rows = rows[in_time_order(table.frame.iloc[rows], settings.time, settings.series)]
    calendar = calendar_of(table, settings)
    rows = rows[~calendar.strays(pd.Index(table.frame[settings.time].iloc[rows]))]
    times = table.frame[settings.time].iloc[rows]
    steps = pd.factorize(calendar.positions(pd.Index(times)))[0]
    n_steps = int(steps[-1]) + 1
    needs.check(n_steps, horizon, calendar.noun, tested=True)
    tested = max(round(settings.test_share * n_steps), needs.in_the_test(horizon))
    first = max(n_steps - tested, needs.before_the_test(horizon))
    return Split(rows[steps < first], rows[steps >= first])
