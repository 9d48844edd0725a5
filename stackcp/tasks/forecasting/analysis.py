"""The backtest: each row is answered from what its origin knew."""

import functools
from abc import abstractmethod
from collections.abc import Callable, Hashable, Sequence
from typing import Any, ClassVar, NamedTuple, cast

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.arrays import Floats, Indices, Mask, finite
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.settings import Settings, calendar_of
from stackcp.evaluation.split import Split
from stackcp.evaluation.trial import ALL
from stackcp.forecasting.calendar.calendar import Calendar
from stackcp.forecasting.problem import varying
from stackcp.tables.table import Table
from stackcp.tasks.classification.analysis import SetAnalysis
from stackcp.tasks.forecasting.label_backtest import LabelBacktest
from stackcp.tasks.forecasting.split import problem_of
from stackcp.tasks.forecasting.trial import (
    BacktestEvidence,
    BacktestTrial,
    NumberBacktest,
    TotalRecord,
)
from stackcp.tasks.regression.analysis import IntervalAnalysis


class Watched(NamedTuple):
    values: Floats
    rows: pd.DataFrame  # that the values belong to
    write: Callable[[float], str]


class BacktestAnalysis(Analysis):
    """Its test rows are in time order."""

    def _trial(self, split: Split, evidence: BacktestEvidence) -> BacktestTrial:
        return evidence.trial(self.table, self.settings, split)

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
        """Roughly: errors overlap for as long as the horizon, and a step's rows move together."""
        rows = min(len(self.tested), 3 * self.n_steps)
        return max(1, round(rows / ((self.backtest.horizon + 1) / 2)))

    @property
    def spells(self) -> Indices:
        length = max(self.backtest.horizon, round(self.n_steps ** (1 / 3)))
        return (self.backtest.steps - self.backtest.steps[0]) // length


class BacktestIntervalAnalysis(BacktestAnalysis, IntervalAnalysis):
    methods: ClassVar = {"stacked": "Stacked", "cqr": "CQR", "split": "Fixed margin"}
    backtest: NumberBacktest

    def watched(self) -> dict[str, Watched]:
        trial, target, history = self.backtest, self.settings.target, self.history
        rows, errors = trial.past_errors()
        walked = self.table.frame.iloc[rows]
        scale = " on the log scale" * self.settings.log_target
        return {
            target: Watched(history[target].to_numpy(), history, text.number),
            f"The model's error{scale}": Watched(errors, walked, text.number),
        }

    def by_lead(self, alpha: float, side: str = "both") -> pd.DataFrame:
        return self.remembered("by lead", (alpha, side), lambda: self.backtest.by_lead(alpha, side))

    def total_record(self, over: str, alpha: float, side: str = "both") -> TotalRecord | None:
        asked = over, alpha, side
        return self.remembered("totals", asked, lambda: self.backtest.total_record(*asked))

    def further_records(self, alphas: Sequence[float], side: str) -> dict[str, Any]:
        return {
            "by_lead": [
                {"alpha": alpha} | {name: finite(value) for name, value in row.items()}
                for alpha in alphas
                for row in self.by_lead(alpha, side).to_dict("records")
            ]
        }

    def plain_guesses(self) -> Floats:
        return self.backtest.plain_guesses()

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
    backtest: LabelBacktest

    def plain_guesses(self) -> np.ndarray:
        return self.classes[self.backtest.stream.anchors[self.backtest.tested].argmax(axis=1)]

    def watched(self) -> dict[str, Watched]:
        labels = self.history[self.settings.target]
        commonest = labels.mode().iloc[0]
        shares = Watched((labels == commonest).to_numpy(), self.history, text.percent)
        return {f"The share of {text.label_text(commonest)!r}": shares}
