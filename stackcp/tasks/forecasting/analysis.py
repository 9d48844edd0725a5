"""The backtest: each row is answered from what its origin knew."""

import functools
from abc import abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, cast

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.baselines import split_limits
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.ranks import exact_alpha, rows_needed, unbounded_limits
from stackcp.conformal.solvers.neighbours import never_empty
from stackcp.conformal.tracking import TrackedIntervals, tracked_sets
from stackcp.estimators.preprocessing.classes import class_codes
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.settings import Settings, calendar_of
from stackcp.evaluation.split import Split
from stackcp.evaluation.trial import ALL, LearnerErrors, Rows, Trial
from stackcp.forecasting.calendar import Calendar
from stackcp.forecasting.problem import ForecastProblem, varying
from stackcp.forecasting.stream import Stream
from stackcp.tables.table import Table
from stackcp.tasks.classification.analysis import SetAnalysis, SetTrial
from stackcp.tasks.regression.analysis import IntervalAnalysis, IntervalTrial


@dataclass(frozen=True)
class BacktestEvidence:
    """The stream's rows are positions in the table, and the test rows are its last."""

    stream: Stream
    outputs: BaseOutputs
    quantiles: Floats  # CQR's, for as many of the last rows as it answered


def problem_of(settings: Settings) -> ForecastProblem:
    assert settings.horizon is not None
    scale = settings.scale if settings.task == "regression" else None
    roles = settings.target, settings.time, settings.series, settings.predictors
    return ForecastProblem(
        *roles, settings.horizon, scale, settings.by_class, settings.spacing, settings.holidays
    )


def _known_at_first(times: pd.Series, settings: Settings) -> Mask:
    """Which training rows the first test step knows."""
    assert settings.horizon
    return (times <= times.unique()[-settings.horizon]).to_numpy()


def known_classes(table: Table, settings: Settings, split: Split) -> np.ndarray:
    """The labels known at the first test step's origin."""
    known = split.train[_known_at_first(table.frame[settings.time].iloc[split.train], settings)]
    return class_codes(SetTrial.targets(table, settings, known), len(known))[0]


class BacktestTrial(Trial[BacktestEvidence]):
    def __init__(
        self, table: Table, settings: Settings, split: Split, evidence: BacktestEvidence
    ) -> None:
        super().__init__(table, settings, split, evidence)
        self.stream, self.clock = evidence.stream, evidence.stream.clock
        self.tested = slice(-len(split.test), None)
        if not np.array_equal(self.stream.rows[self.tested], split.test):
            raise ValueError("the test rows are not the last of the walk")
        self.steps: Indices = self.clock.steps[self.tested]
        self._settled = int(self.clock.origins[self.steps[0]])

    def calibration_rows(self, method: str) -> None:
        return None

    def n_scores(self, method: str) -> int:
        """Limits that adapt do not rest on a fixed number of rows, so none is too few."""
        return 10**7

    def _judged(self) -> Mask:
        """The rows before the test that the learners predicted, or else all before it."""
        before = self.clock.steps < self.steps[0]
        learned = before & (self.clock.steps >= self.stream.starts[0])
        return learned if learned.any() else before


class BacktestIntervalTrial(BacktestTrial):
    targets = staticmethod(IntervalTrial.targets)

    def __init__(
        self, table: Table, settings: Settings, split: Split, evidence: BacktestEvidence
    ) -> None:
        super().__init__(table, settings, split, evidence)
        self.stacked = self.stream.intervals(evidence.outputs, self._settled)
        times = table.frame[settings.time].iloc[split.train]
        self.scale = settings.scale.with_floor(self.y_train[_known_at_first(times, settings)])
        self.predictions = self.scale.backward(self.stacked.centres[self.tested])

    @functools.cached_property
    def baseline_is_seasonal(self) -> bool:
        known = self.clock.steps <= self._settled
        last, seasonal = np.abs(self.stream.y[:, None] - self.stream.naive)[known].sum(axis=0)
        return bool(seasonal < last)

    @functools.cached_property
    def _baseline(self) -> TrackedIntervals:
        stream = self.stream
        values = stream.naive[:, int(self.baseline_is_seasonal)]
        return TrackedIntervals(
            self.clock, stream.y, values, stream.units, self._settled, moves=False
        )

    @functools.cached_property
    def _cqr(self) -> tuple[TrackedIntervals, Floats]:
        stream, rows = self.stream, slice(-len(self.evidence.quantiles), None)
        quantiles = stream.anchors[rows, None] + stream.units[rows, None] * self.evidence.quantiles
        median = quantiles[:, quantiles.shape[1] // 2]
        clock, y = self.clock.take(rows), stream.y[rows]
        return TrackedIntervals(clock, y, median, stream.units[rows], self._settled), quantiles

    def everything(self, rows: Rows) -> Floats:
        return self.scale.backward(unbounded_limits(len(self.y_test[rows])))

    def regions(
        self, method: str, alpha: float, rows: Rows, side: str = "both"
    ) -> tuple[Floats, list[str]]:
        cautions = []
        if method == "cqr":
            tracked, quantiles = self._cqr
            tail = float(exact_alpha(alpha)) / (2 if side == "both" else 1)
            depth = round(tail * (quantiles.shape[1] - 1))
            limits = tracked.limits(alpha, side, quantiles[:, [depth, -1 - depth]])
        elif method == "split":
            known, forecasts = self.clock.steps <= self._settled, self.stacked.forecasts
            if known.sum() < rows_needed(alpha):
                return self.everything(rows), []
            limits = split_limits((self.stream.y - forecasts)[known], forecasts, alpha, side)
        else:
            limits = (self._baseline if method == "baseline" else self.stacked).limits(alpha, side)
            if method == "stacked":
                cautions = self.stacked.cautions(alpha, self._settled)
        return self.scale.limits(limits[self.tested][rows]), cautions

    def learner_errors(self) -> LearnerErrors:
        stream, rows = self.stream, self._judged()
        own = stream.anchors[:, None] + stream.units[:, None] * self.evidence.outputs.predictions
        errors = np.column_stack([own, self.stacked.forecasts])[rows] - stream.y[rows, None]
        return LearnerErrors(
            np.sqrt((errors**2).mean(axis=0)), stream.blended(self.evidence.outputs)[1]
        )


class BacktestSetTrial(BacktestTrial):
    targets = staticmethod(SetTrial.targets)

    def __init__(
        self, table: Table, settings: Settings, split: Split, evidence: BacktestEvidence
    ) -> None:
        super().__init__(table, settings, split, evidence)
        self.classes = known_classes(table, settings, split)
        self._probabilities = evidence.outputs.by_learner(len(self.classes))
        self._chances, self._weights = self.stream.blended(evidence.outputs)
        self.predictions = self.classes[self.chances().argmax(axis=1)]

    def chances(self) -> Floats:
        return self._chances[self.tested]

    def everything(self, rows: Rows) -> Mask:
        return np.ones((len(self.y_test[rows]), len(self.classes)), dtype=bool)

    def regions(self, method: str, alpha: float, rows: Rows) -> tuple[Mask, list[str]]:
        others = {"lac": self._probabilities.mean(axis=1), "baseline": self.stream.anchors}
        chances, settings = others.get(method, self._chances), self.settings
        by_class = settings.by_class and method != "lac"
        sets = tracked_sets(self.clock, chances, self.stream.y, alpha, by_class, self._settled)
        return (sets if settings.allow_empty else never_empty(sets, chances))[self.tested][rows], []

    def learner_errors(self) -> LearnerErrors:
        rows = self._judged()
        guesses = np.column_stack(
            [self._probabilities.argmax(axis=2), self._chances.argmax(axis=1)]
        )
        return LearnerErrors((guesses != self.stream.y[:, None])[rows].mean(axis=0), self._weights)


class Watched(NamedTuple):
    values: Floats
    rows: pd.DataFrame  # that the values belong to
    write: Callable[[float], str]


class BacktestAnalysis(Analysis):
    """Its test rows are in time order."""

    def __init__(self, table: Table, settings: Settings, fits: Sequence[tuple[Split, Any]]) -> None:
        super().__init__(table, settings, fits)
        self.backtest = cast(BacktestTrial, self.trials[0])

    @functools.cached_property
    def history(self) -> pd.DataFrame:
        """The labelled rows, in time order."""
        return self.table.frame.iloc[np.r_[self.backtest.split.train, self.backtest.split.test]]

    @functools.cached_property
    def calendar(self) -> Calendar:
        return calendar_of(self.table, self.settings)

    @functools.cached_property
    def needs(self) -> list[Hashable]:
        """The predictors that need future values."""
        return varying(self.history, problem_of(self.settings).layout(self.history))

    @property
    def n_steps(self) -> int:
        return int(np.ptp(self.backtest.steps)) + 1

    @abstractmethod
    def watched(self) -> dict[str, Watched]:
        """What may drift, by name."""

    def _counted(self) -> Mask:
        return np.ones(len(self.tested), dtype=bool)

    @property
    def independent_rows(self) -> int:
        return max(1, round(self.backtest.clock.independent_rows(len(self.tested), self.n_steps)))

    @property
    def spells(self) -> Indices:
        length = max(self.backtest.clock.horizon, round(self.n_steps ** (1 / 3)))
        return (self.backtest.steps - self.backtest.steps[0]) // length


class BacktestIntervalAnalysis(BacktestAnalysis, IntervalAnalysis):
    methods: ClassVar = {"stacked": "Stacked", "cqr": "CQR", "split": "Fixed margin"}
    trial_type = BacktestIntervalTrial  # type: ignore[assignment]
    backtest: BacktestIntervalTrial

    def watched(self) -> dict[str, Watched]:
        trial, target, history = self.backtest, self.settings.target, self.history
        errors = np.abs(trial.stream.y - trial.stacked.centres)
        walked = self.table.frame.iloc[trial.stream.rows]
        scale = " on the log scale" * self.settings.log_target
        return {
            target: Watched(history[target].to_numpy(), history, text.number),
            f"The model's error{scale}": Watched(errors, walked, text.number),
        }

    def plain_guesses(self) -> Floats:
        trial = self.backtest
        naive = trial.stream.naive[trial.tested, int(trial.baseline_is_seasonal)]
        return trial.scale.backward(naive)

    def quantiles(self, row: int, levels: Floats) -> Floats:
        """A backtest has no distribution, but each pair of levels is the ends of one interval."""
        alphas = np.round(2 * levels[: len(levels) // 2], 6).tolist()
        ends = self.remembered(
            "quantiles",
            tuple(alphas),
            lambda: np.hstack([self.backtest.regions("stacked", a, ALL)[0] for a in alphas]),
        )
        return np.sort(ends[row])


class BacktestSetAnalysis(BacktestAnalysis, SetAnalysis):
    methods: ClassVar = {"stacked": "Stacked", "lac": "LAC"}
    trial_type = BacktestSetTrial  # type: ignore[assignment]

    def plain_guesses(self) -> np.ndarray:
        return self.classes[self.backtest.stream.anchors[self.backtest.tested].argmax(axis=1)]

    def watched(self) -> dict[str, Watched]:
        labels = self.history[self.settings.target]
        commonest = labels.mode().iloc[0]
        shares = Watched((labels == commonest).to_numpy(), self.history, text.percent)
        return {f"The share of {text.label_text(commonest)!r}": shares}
