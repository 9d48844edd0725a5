"""The public estimator for a table in time order."""

import warnings
from collections.abc import Hashable, Sequence
from typing import Any, Self

import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from stackcp.conformal.bounds import Bounds
from stackcp.conformal.scale import TargetScale
from stackcp.errors import InputError, StackcpWarning
from stackcp.estimators.answers import Request
from stackcp.estimators.preprocessing.features import as_frame
from stackcp.estimators.stack import StackPlan
from stackcp.forecasting.model import ForecastModel
from stackcp.forecasting.problem import ForecastProblem


def _table(frame: Any) -> pd.DataFrame:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Rows must come as a DataFrame, not as {type(frame).__name__}.")
    return as_frame(frame)


class StackedConformalForecaster(BaseEstimator):
    """Forecasts of a number for the next periods, with limits that adapt as outcomes arrive.

    Over a long run, the share of misses approaches alpha under any drift. Nothing is promised for
    one period.

    Parameters
    ----------
    time : column name
        Dates, or numbers such as 2024, 202403 or 1, 2, 3.
    horizon : int
        How many periods ahead to forecast.
    series : column name, optional
        It tells apart several series in one table.
    learners, n_folds, random_state, effort, bounds, log_target, n_jobs
        As in `StackedConformalRegressor`. Folds are periods.

    Examples
    --------
    >>> sales = pd.DataFrame({"year": range(1990, 2020), "sales": range(100, 250, 5)})
    >>> model = StackedConformalForecaster("year", horizon=2).fit(sales, "sales")
    >>> coming = model.forecast()
    >>> coming["year"].tolist(), coming["prediction"].between(245, 260).tolist()
    ([2020, 2021], [True, True])
    """

    def __init__(
        self,
        time: Hashable,
        horizon: int = 1,
        *,
        series: Hashable | None = None,
        learners: Sequence[Any] | None = None,
        n_folds: int | None = None,
        random_state: int | None = 0,
        effort: str = "quick",
        bounds: Bounds | None = None,
        log_target: bool = False,
        n_jobs: int | None = -1,
    ) -> None:
        self.time = time
        self.horizon = horizon
        self.series = series
        self.learners = learners
        self.n_folds = n_folds
        self.random_state = random_state
        self.effort = effort
        self.bounds = bounds
        self.log_target = log_target
        self.n_jobs = n_jobs

    def fit(self, frame: pd.DataFrame, target: Hashable) -> Self:
        """Every other column is a predictor. Rows may be in any order; gaps are skipped."""
        predictors = [name for name in _table(frame).columns if name != target]
        scale = TargetScale(self.log_target, self.bounds)
        question = ForecastProblem(target, self.time, self.series, predictors, self.horizon, scale)
        plan = StackPlan.of(
            self.learners, self.effort, self.n_folds, self.random_state, self.n_jobs
        )
        self._zone = getattr(frame[self.time].dtype, "tz", None) if self.time in frame else None
        # Days and months follow the clock on the wall. Hours must not skip or repeat with it.
        is_hourly = self._zone and (frame[self.time].dt.normalize() != frame[self.time]).any()
        self._clock_zone = "UTC" if is_hourly else self._zone
        self._model = ForecastModel(self._plain(frame), question, plan)
        return self

    def _plain(self, frame: Any) -> pd.DataFrame:
        """With times that have no zone, and periods as their first moment."""
        frame = _table(frame).copy(deep=False)
        times = frame.get(self.time)
        if times is not None and isinstance(times.dtype, pd.PeriodDtype):
            frame[self.time] = times.dt.to_timestamp()
        elif times is not None and isinstance(times.dtype, pd.DatetimeTZDtype):
            frame[self.time] = times.dt.tz_convert(self._clock_zone).dt.tz_localize(None)
        return frame

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def update(self, frame: pd.DataFrame) -> Self:
        """Take in later rows with their outcomes. No learner is fitted again."""
        check_is_fitted(self)
        self._model.update(self._plain(frame))
        return self

    def forecast(
        self, future: pd.DataFrame | None = None, alpha: float = 0.1, *, side: str = "both"
    ) -> pd.DataFrame:
        """The time, the series if any, `prediction`, `lower` and `upper` of each coming period.

        If a predictor changes over time, `future` must give the rows to forecast, with its values.
        """
        check_is_fitted(self)
        rows, answers = self._model.forecast(
            None if future is None else self._plain(future), Request(alpha, side)
        )
        for caution in answers.cautions:
            warnings.warn(caution, StackcpWarning, stacklevel=2)
        if self._zone:
            times = rows[self.time].dt.tz_localize(self._clock_zone, True, "shift_forward")
            rows[self.time] = times.dt.tz_convert(self._zone)
        return rows
