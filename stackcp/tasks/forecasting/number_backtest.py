"""The backtest of a number. It replays the forecast itself, at every lead.

The test rows are cut into spans of one horizon, and each span is forecast from just before it. So
every row has one range, and together they hold every lead. The figures by lead use every origin.
"""

import functools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stackcp.arrays import Floats, Indices
from stackcp.conformal import metrics
from stackcp.conformal.baselines import split_limits
from stackcp.conformal.ranks import rows_needed, unbounded_limits
from stackcp.conformal.tracking import Clock, TrackedIntervals
from stackcp.evaluation.settings import Settings
from stackcp.evaluation.split import Split
from stackcp.evaluation.trial import LearnerErrors, Rows
from stackcp.forecasting.numbers.lags import units
from stackcp.forecasting.numbers.naive import better_season, naive_replay
from stackcp.forecasting.numbers.panel import Panel
from stackcp.forecasting.numbers.replay import LARGEST_ERROR, Fans, Forecasts, Replay, tail_levels
from stackcp.forecasting.numbers.table import has_floor
from stackcp.forecasting.numbers.totals import Totals
from stackcp.tables.table import Table
from stackcp.tasks.forecasting.trial import (
    BacktestEvidence,
    BacktestTrial,
    NumberBacktest,
    TotalRecord,
    lead_figures,
)


def fan_leads(steps: Indices, first: int, horizon: int) -> Indices:
    """Each step's lead, where a forecast is made before `first` and again every horizon."""
    return (steps - first) % horizon + 1


@dataclass(frozen=True)
class ReplayEvidence(BacktestEvidence):
    rows: Indices  # the panel's, as positions in the table; the test rows are the last
    panel: Panel
    fans: Fans
    correlations: Floats
    season: int
    quantiles: Floats  # CQR's, for as many of the last rows as it answered
    learner_errors: Floats
    weights: Floats

    def trial(self, table: Table, settings: Settings, split: Split) -> BacktestTrial:
        return ReplayTrial(table, settings, split, self)


class ReplayTrial(NumberBacktest):
    def __init__(
        self, table: Table, settings: Settings, split: Split, evidence: ReplayEvidence
    ) -> None:
        super().__init__(table, settings, split, evidence)
        panel, count = evidence.panel, len(split.test)
        if not np.array_equal(evidence.rows[-count:], split.test) or panel.horizon < self.horizon:
            raise ValueError("the test rows are not the last of the backtest")
        self._rows, self.steps = np.arange(len(panel.y))[-count:], panel.steps[-count:]
        self._first = int(self.steps[0])
        self._all_leads = fan_leads(panel.steps, self._first, self.horizon)
        self.leads = self._all_leads[-count:]
        self.replay = Replay(panel, evidence.fans, has_floor(settings.scale))
        self.scale = settings.scale
        if self.replay.has_floor and panel.never_negative[-1]:
            self.scale = replace(self.scale, bounds=(0.0, settings.upper_bound))
        self.predictions = self._centres(self.replay)

    def _centres(self, replay: Replay) -> Floats:
        return self.scale.backward(replay.centres(replay.forecasts(self._rows, self.leads)))

    @functools.cached_property
    def _season(self) -> int:
        return better_season(self.replay, self.evidence.season, self._first - 1)

    @property
    def baseline_is_seasonal(self) -> bool:
        return self._season > 1

    @functools.cached_property
    def _baseline(self) -> Replay:
        return naive_replay(self.replay, self._season)

    def plain_guesses(self) -> Floats:
        return self._centres(self._baseline)

    def _spans(self) -> tuple[Indices, Forecasts]:
        """Every row that has an origin, with its one forecast."""
        rows = np.flatnonzero(self.replay.panel.steps >= self._all_leads)
        return rows, self.replay.forecasts(rows, self._all_leads[rows])

    def past_errors(self) -> tuple[Indices, Floats]:
        """One step ahead, so that their size does not come and go with the lead."""
        panel = self.replay.panel
        rows = np.flatnonzero(~np.isnan(self.replay.errors[:, 0]))
        return self.evidence.rows[rows], np.abs(panel.y - self.replay.fans.centres[:, 0])[rows]

    @functools.cached_property
    def _cqr(self) -> TrackedIntervals:
        """It has the stack's deviations, and a margin that adapts."""
        panel, quantiles = self.replay.panel, self.evidence.quantiles
        rows, steps = np.arange(len(panel.y))[-len(quantiles) :], np.arange(panel.shape[0])
        origins = steps - fan_leads(steps, self._first, self.horizon)
        clock = Clock(panel.steps[rows], panel.series[rows], origins, (self.horizon + 1) // 2)
        median, leads = quantiles[:, quantiles.shape[1] // 2], self._all_leads[rows]
        unit = units(self.replay.fans.take(rows, leads - 1))
        y = panel.y[rows].clip(median - LARGEST_ERROR * unit, median + LARGEST_ERROR * unit)
        y[np.isnan(self.replay.errors[rows, leads - 1])] = np.nan
        return TrackedIntervals(clock, y, median, unit, self._first - 1)

    def _rival_limits(self, method: str, alpha: float, side: str) -> Floats:
        if method == "cqr":
            quantiles, tail = self.evidence.quantiles, tail_levels(alpha, side)[0]
            depth = round(tail * (quantiles.shape[1] - 1))
            limits = self._cqr.limits(alpha, side, quantiles[:, [depth, -1 - depth]])
        else:
            rows, asked = self._spans()
            errors = (self.replay.panel.y[rows] - asked.fans.centres)[rows < self._rows[0]]
            limits = unbounded_limits(len(rows))
            if len(errors) >= rows_needed(alpha):
                limits = split_limits(errors, asked.fans.centres, alpha, side)
        floors = self.replay.floors(self.steps - self.leads)
        return np.maximum(limits[-len(self._rows) :], floors[:, None])

    def regions(
        self, method: str, alpha: float, rows: Rows, side: str = "both"
    ) -> tuple[Floats, list[str]]:
        if method in ("cqr", "split"):
            return self.scale.limits(self._rival_limits(method, alpha, side)[rows]), []
        replay = self._baseline if method == "baseline" else self.replay
        limits = replay.limits(replay.forecasts(self._rows[rows], self.leads[rows]), alpha, side)
        cautions = replay.cautions(alpha, self._first - 1) if method == "stacked" else []
        return self.scale.limits(limits), cautions

    def limits_by_lead(self, alpha: float, side: str = "both") -> Floats:
        """Of every test row at every lead: (rows, leads, 2)."""
        leads = np.arange(1, self.horizon + 1)
        asked = self.replay.forecasts(
            np.repeat(self._rows, len(leads)), np.tile(leads, len(self._rows))
        )
        return self.scale.limits(self.replay.limits(asked, alpha, side)).reshape(-1, len(leads), 2)

    def by_lead(self, alpha: float, side: str = "both") -> pd.DataFrame:
        limits = self.limits_by_lead(alpha, side).swapaxes(0, 1)
        return pd.DataFrame(
            lead_figures(lead, each, self.y_test, alpha, side)
            for lead, each in enumerate(limits, 1)
        )

    def total_record(self, over: str, alpha: float, side: str = "both") -> TotalRecord | None:
        sums = Totals(
            self.replay, self.evidence.correlations, self.settings.scale, self.horizon
        ).of(over)
        in_test = np.arange(len(sums.y))[:, None, None] >= self._first - 1
        places = np.nonzero(sums.is_complete & in_test)
        if not len(places[0]):
            return None
        limits = sums.limits(places, alpha, side)
        covered, width = metrics.covers(limits, sums.y[places]), np.median(metrics.widths(limits))
        spans = max(1, int(np.ptp(self.steps) + 1) // self.horizon)
        return TotalRecord(len(covered), int(covered.sum()), spans, float(width))

    def assumptions(self, alpha: float) -> list[str]:
        return [self.replay.assumption(alpha, self.replay.panel.shape[0] - 1, self.horizon)]

    def learner_errors(self) -> LearnerErrors:
        return LearnerErrors(self.evidence.learner_errors, self.evidence.weights)
