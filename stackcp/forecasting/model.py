"""The next periods, from all that is known. It learns from new outcomes without a refit."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.arrays import Floats, Indices
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.ranks import check_side, on_side
from stackcp.conformal.solvers.neighbours import never_empty
from stackcp.conformal.tracking import tracked_sets
from stackcp.errors import InputError
from stackcp.estimators.answers import Answers, Intervals, Model, Request, Sets, with_columns
from stackcp.estimators.learners.fitting import FittedLearner
from stackcp.estimators.parallel import Progress, part_of, run_all
from stackcp.estimators.preprocessing.classes import class_codes
from stackcp.estimators.preprocessing.features import Schema
from stackcp.estimators.preprocessing.target import numeric_target
from stackcp.estimators.stack import StackPlan, side_by_side
from stackcp.forecasting.backtest import Backtest, check_history
from stackcp.forecasting.calendar import Calendar, check_times
from stackcp.forecasting.problem import ForecastProblem, in_time_order, varying
from stackcp.forecasting.stream import Stream, fold_starts, lay_out

_UNEVEN_REACH = 5  # horizons
_SETTLED_SHARE = 0.7  # of the history, as in a test: the limits have adapted over the rest


def _fitted_horizons(horizon: int, calendar: Calendar) -> list[int]:
    """The first, the last, and one that stands for most between.

    That one is no whole season: there, a wrong seasonal shape cancels out, and would go unnoticed.
    """
    middle, season = (horizon + 1) // 2, min(calendar.seasons, default=0)
    if season and not middle % season:
        middle += season // 2
    return sorted({1, min(middle, horizon), horizon})


class _Reach(NamedTuple):
    """The stack for one horizon: its outputs along the history, and its latest learners."""

    horizon: int
    starts: Indices
    outputs: BaseOutputs
    schema: Schema | None
    learners: list[FittedLearner]
    usual_error: float

    def extended(self, stream: Stream, backtest: Backtest) -> BaseOutputs:
        """With the latest learners' outputs for the rows that the stream has gained."""
        new = slice(len(self.outputs), None)
        predictions = np.tile(stream.idle[new], len(backtest.plan.learners))
        hints = np.ones((len(predictions), 1))
        if self.schema:
            features = self.schema.features(backtest.features.iloc[new])
            found = side_by_side([learner.outputs(features) for learner in self.learners])
            predictions = found.predictions
            hints = hints if found.hints is None else found.hints[:, :1] / self.usual_error
        return BaseOutputs.join([self.outputs, BaseOutputs(predictions, hints)])


class ForecastModel(Model):
    """Stacks are fitted for a few horizons. One between takes its width from both neighbours."""

    def __init__(
        self,
        frame: pd.DataFrame,
        question: ForecastProblem,
        plan: StackPlan,
        progress: Progress | None = None,
    ) -> None:
        self.question, self.classes = question, None
        frame = self._sorted(frame)
        layout, horizon = question.layout(frame), question.horizon
        self._history = frame = self._without_strays(frame, layout.calendar)
        n_steps = frame[question.time].nunique()
        check_history(n_steps, horizon, layout.calendar.noun, tested=False)
        if question.scale is None:
            self.classes = class_codes(frame[question.target], len(frame))[0]
            plan, horizons = replace(plan, n_classes=len(self.classes)), [horizon]
        else:
            numeric_target(frame[question.target], len(frame))
            layout = layout.settled_on(frame, self._targets(frame))
            horizons = _fitted_horizons(horizon, layout.calendar)
        self.layout, self._plan, self._reaches = layout, plan, []
        self._settled = int(_SETTLED_SHARE * n_steps)
        self.needs = varying(frame, layout)
        for place, each in enumerate(horizons):
            starts = np.r_[fold_starts(each, n_steps, plan.n_folds), n_steps]
            stream, backtest = lay_out(layout, plan, frame, self._targets(frame), each, starts)
            report = part_of(progress, place, len(horizons), f"{each} ahead")
            results, count = (
                run_all(backtest.jobs(keep_last=True), plan.n_jobs, report),
                len(plan.learners),
            )
            training = backtest.training(n_steps)
            self._reaches.append(
                _Reach(
                    each,
                    starts,
                    backtest.outputs(results[:-count], stream.idle),
                    training[0] if training else None,
                    results[-count:],
                    backtest.usual_error(n_steps),
                )
            )

    @property
    def history(self) -> pd.DataFrame:
        return self._history

    def _sorted(self, frame: pd.DataFrame) -> pd.DataFrame:
        question = self.question
        names = [question.time, question.series, *question.predictors, question.target]
        names = [name for name in dict.fromkeys(names) if name is not None]
        _require(frame, names)
        frame = frame.loc[frame[question.target].notna(), names]
        return frame.iloc[in_time_order(frame, question.time, question.series)].reset_index(
            drop=True
        )

    def _without_strays(self, frame: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
        return frame[~calendar.strays(pd.Index(frame[self.question.time]))].reset_index(drop=True)

    def _targets(self, frame: pd.DataFrame) -> np.ndarray:
        column, scale = frame[self.question.target], self.question.scale
        if scale is None:
            return pd.Index(self.classes).get_indexer(column)
        y = column.to_numpy(dtype=float, na_value=np.nan, copy=True)
        y[~np.isnan(y)] = scale.forward(y[~np.isnan(y)])
        return y

    @property
    def _times(self) -> pd.Index:
        return pd.Index(self._history[self.question.time].unique())

    def _check_later(self, column: pd.Series) -> None:
        check_times(column)
        last = self._times[-1]
        try:
            is_later = bool((column > last).all())
        except TypeError as error:
            raise InputError(
                f"{column.name!r} must hold the same kind of time as before."
            ) from error
        if not is_later:
            raise InputError(
                f"New rows must come after {self.layout.calendar.write(last)}, the last time with "
                "an outcome; leave out the earlier ones."
            )

    def update(self, frame: pd.DataFrame) -> None:
        new = self._sorted(frame)
        if new.empty:
            return
        self._check_later(new[self.question.time])
        new = self._without_strays(new, self.layout.calendar)
        if new.empty:
            return
        history, reaches = pd.concat([self._history, new], ignore_index=True), []
        if self.question.scale:
            numeric_target(history[self.question.target], len(history))
        n_steps = history[self.question.time].nunique()
        for reach in self._reaches:
            starts = np.r_[reach.starts, n_steps]
            laid = lay_out(
                self.layout, self._plan, history, self._targets(history), reach.horizon, starts
            )
            reaches.append(reach._replace(starts=starts, outputs=reach.extended(*laid)))
        self._history, self._reaches = history, reaches

    def periods(self) -> pd.DataFrame:
        """A row for each coming period of each series that has not ended."""
        time, series = self.question.time, self.question.series
        coming = self.layout.calendar.following(self._times, self.question.horizon)
        periods = pd.DataFrame({time: coming})
        if series is None:
            return periods
        return periods.merge(self._latest()[[series]], how="cross")

    def _latest(self) -> pd.DataFrame:
        """The last row of each series that was seen within two horizons or seasons."""
        span = 2 * max(self.question.horizon, *self.layout.calendar.seasons[:1], 2)
        recent = self._history[self._history[self.question.time].isin(self._times[-span:])]
        return recent.drop_duplicates(self.question.series, keep="last")

    def _completed(self, future: pd.DataFrame | None) -> pd.DataFrame:
        """With the predictors that never change within a series."""
        time, series = self.question.time, self.question.series
        if future is None and self.needs:
            names = text.listing([repr(name) for name in self.needs])
            raise InputError(
                f"The forecast needs future values of {names}; "
                "give rows with their times and those values, or leave those columns out."
            )
        future = self.periods() if future is None else future
        given = [time, *([] if series is None else [series]), *self.needs]
        _require(future, given)
        if future.empty:
            raise InputError("There is no future row to forecast; give at least one.")
        self._check_later(future[time])
        fixed = [name for name in self.layout.predictors if name not in self.needs]
        if series is None:
            values = self._history[fixed].ffill().iloc[[-1]]
            return future[given].merge(values, how="cross")
        values = self._history.groupby(series, dropna=False)[fixed].last().reset_index()
        return (
            future[given]
            .astype({series: object})
            .merge(values.astype({series: object}), "left", series)
        )

    def _ahead(self, times: pd.Series) -> Indices:
        calendar, horizon = self.layout.calendar, self.question.horizon
        coming = calendar.following(self._times, horizon)
        ahead = np.searchsorted(calendar.positions(coming), calendar.positions(pd.Index(times))) + 1
        if not calendar.is_regular:
            # The next few of uneven times may well lie beyond as many typical gaps.
            lead = calendar.positions(pd.Index(times)) - calendar.positions(self._times[-1:])
            ahead = np.where(lead <= _UNEVEN_REACH * horizon, ahead.clip(max=horizon), ahead)
            ahead = np.maximum(ahead, pd.factorize(times, sort=True)[0] + 1)
        if ahead.max() > horizon:
            raise InputError(
                f"Some future rows are more than {text.count(horizon, calendar.noun)} ahead, past "
                f"{calendar.write(coming[-1])}; leave them out, or choose a longer horizon."
            )
        return ahead

    def answer_each(self, rows: pd.DataFrame, requests: Sequence[Request]) -> list[Answers]:
        return [self._answer(rows, request.alpha, request.side) for request in requests]

    def forecast(
        self, future: pd.DataFrame | None, request: Request
    ) -> tuple[pd.DataFrame, Answers]:
        """Each period's time and series, then its answers. By default, of all coming periods."""
        future = self._completed(future)
        keys = [name for name in (self.question.time, self.question.series) if name is not None]
        found = self.answer(future, request)
        return with_columns(future[keys], found.columns()), found

    def _answer(self, future: pd.DataFrame, alpha: float, side: str) -> Answers:
        check_side(side)
        question, future = self.question, self._completed(future)
        ahead, order = (
            self._ahead(future[question.time]),
            in_time_order(future, question.time, question.series),
        )
        frame = pd.concat([self._history, future.iloc[order]], ignore_index=True)
        y, last, new = self._targets(frame), len(self._times) - 1, np.argsort(order) - len(future)
        keys = future[[name for name in (question.time, question.series) if name is not None]]

        found: list[Any] = []
        for reach in self._reaches:
            stream, backtest = lay_out(
                self.layout, self._plan, frame, y, reach.horizon, reach.starts, last
            )
            outputs = reach.extended(stream, backtest)
            if self.classes is not None:
                chances = stream.blended(outputs)[0]
                sets = tracked_sets(
                    stream.clock, chances, stream.y, alpha, question.by_class, self._settled
                )
                likeliest = self.classes[chances[new].argmax(axis=1)]
                sets = never_empty(sets[new], chances[new])
                return Sets(likeliest, sets, [], classes=self.classes, chances=chances[new])
            tracked = stream.intervals(outputs, self._settled)
            centres = tracked.centres[new]
            reaches = np.nan_to_num(
                tracked.limits(alpha, side)[new] - centres[:, None], posinf=0, neginf=0
            )
            found.append((centres, reaches))

        assert question.scale
        centres, reaches = _between([reach.horizon for reach in self._reaches], ahead, found)
        if not keys.duplicated().any():
            names = stream.clock.series[new]
            widest = pd.DataFrame(reaches * [-1, 1]).iloc[order].groupby(names[order]).cummax()
            reaches = widest.sort_index().to_numpy() * [-1, 1]
        cautions = [*tracked.cautions(alpha, last), *self._ended()]
        scale = question.scale.with_floor(self._history[question.target].to_numpy(float))
        limits = scale.limits(on_side(centres[:, None] + reaches, side))
        return Intervals(scale.backward(centres), limits, cautions)

    def _ended(self) -> list[str]:
        if (series := self.question.series) is None:
            return []
        names = self._history[series].drop_duplicates()
        ended = [repr(text.label_text(name)) for name in names[~names.isin(self._latest()[series])]]
        return [
            f"These series have no recent value, and count as ended: {text.listing(ended)}."
        ] * bool(ended)


def _between(
    horizons: list[int], ahead: Indices, found: list[tuple[Floats, Floats]]
) -> tuple[Floats, Floats]:
    """The nearest horizon's centre, but the last's for itself alone; and widths in proportion."""
    centres, reaches = (np.array(part) for part in zip(*found, strict=True))
    place, rows = (
        np.interp(np.sqrt(ahead), np.sqrt(horizons), range(len(horizons))),
        np.arange(len(ahead)),
    )
    below, above = np.floor(place).astype(int), np.ceil(place).astype(int)
    share = (place - below)[:, None]
    own = np.where(below == above, above, np.minimum(place.round().astype(int), len(horizons) // 2))
    return centres[own, rows], (1 - share) * reaches[below, rows] + share * reaches[above, rows]


def _require(frame: pd.DataFrame, names: Sequence[Hashable]) -> None:
    if missing := [repr(name) for name in names if name not in frame.columns]:
        raise InputError(f"The rows lack {text.listing(missing)}; add each as a column.")
