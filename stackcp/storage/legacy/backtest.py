"""Formats 2 and 3's backtest of a number, in which every row was forecast a whole horizon ahead."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from stackcp.arrays import Floats, Indices
from stackcp.conformal.baselines import split_limits
from stackcp.conformal.ranks import exact_alpha, rows_needed
from stackcp.conformal.scale import TargetScale
from stackcp.conformal.tracking import TrackedIntervals
from stackcp.evaluation.settings import Settings
from stackcp.evaluation.split import Split
from stackcp.evaluation.trial import ALL, LearnerErrors, Rows
from stackcp.forecasting.labels.backtest import blocks_of
from stackcp.tables.table import Table
from stackcp.tasks.forecasting.label_backtest import StreamEvidence, StreamTrial, known_at_first
from stackcp.tasks.forecasting.trial import BacktestTrial, NumberBacktest, lead_figures

_CLIP, _HINT_POWER, _PRIOR_ROWS, _PRIOR_WEIGHT = 8.0, 0.6, 15, 0.5


@dataclass(frozen=True)
class OneLeadEvidence(StreamEvidence):
    """The stream's anchors are first forecasts. The learners predicted their errors, in units."""

    units: Floats
    naive: Floats  # the last value and the seasonal one
    quantiles: Floats  # CQR's, for as many of the last rows as it answered

    def trial(self, table: Table, settings: Settings, split: Split) -> BacktestTrial:
        return _OneLeadTrial(table, settings, split, self)


def as_saved_stream(evidence: StreamEvidence, arrays: Mapping[str, np.ndarray]) -> StreamEvidence:
    if evidence.stream.anchors.ndim == 2:  # labels, whose rules have not changed
        return evidence
    own = (arrays[f"walk_{name}"] for name in ("units", "naive", "cqr"))
    return OneLeadEvidence(evidence.stream, evidence.outputs, *own)


def further_stream_arrays(evidence: StreamEvidence) -> dict[str, np.ndarray]:
    if not isinstance(evidence, OneLeadEvidence):
        return {}
    return {
        "walk_units": evidence.units,
        "walk_naive": evidence.naive,
        "walk_cqr": evidence.quantiles,
    }


def _shrunk_weights(predictions: Floats, target: Floats, prior_rows: float) -> Floats:
    """With no intercept and no negative weight. Without evidence, learners get half a say."""
    count, root = predictions.shape[1], np.sqrt(prior_rows)
    design = np.vstack([predictions, root * np.eye(count)])
    return nnls(design, np.r_[target, np.full(count, root * _PRIOR_WEIGHT / count)])[0]


def _blended(evidence: OneLeadEvidence) -> tuple[Floats, Floats]:
    """The forecasts, each with weights from the rows that it knew; and the last weights."""
    stream, predictions = evidence.stream, evidence.outputs.predictions
    clock, target = stream.clock, ((stream.y - stream.anchors) / evidence.units).clip(-_CLIP, _CLIP)
    blocks, blended = blocks_of(clock, stream.starts), predictions.mean(axis=1)
    for block, start in enumerate(stream.starts):
        past = (blocks >= 0) & (clock.steps <= clock.origins[start])
        weights = _shrunk_weights(predictions[past], target[past], _PRIOR_ROWS * clock.horizon**0.5)
        blended[blocks == block] = predictions[blocks == block] @ weights
    return stream.anchors + evidence.units * blended, weights


def _with_floor(scale: TargetScale, y: Floats) -> TargetScale:
    """Counts that have touched zero stop there."""
    low, high = scale.bounds or (None, None)
    are_counts = len(y) and y.min() == 0 and (y % 1 == 0).all()
    return replace(scale, bounds=(0.0, high)) if low is None and are_counts else scale


class _OneLeadTrial(StreamTrial, NumberBacktest):
    def __init__(
        self, table: Table, settings: Settings, split: Split, evidence: OneLeadEvidence
    ) -> None:
        super().__init__(table, settings, split, evidence)
        assert evidence.outputs.hints is not None
        forecasts, self._weights = _blended(evidence)
        units = evidence.units * evidence.outputs.hints[:, 0] ** _HINT_POWER
        self.stacked = TrackedIntervals(self.clock, self.stream.y, forecasts, units, self._settled)
        times = table.frame[settings.time].iloc[split.train]
        self.scale = _with_floor(settings.scale, self.y_train[known_at_first(times, settings)])
        self.predictions = self.scale.backward(self.stacked.centres[self.tested])

    @functools.cached_property
    def baseline_is_seasonal(self) -> bool:
        known = self.clock.steps <= self._settled
        last, seasonal = np.abs(self.stream.y[:, None] - self.evidence.naive)[known].sum(axis=0)
        return bool(seasonal < last)

    @functools.cached_property
    def _baseline(self) -> TrackedIntervals:
        stream = self.stream
        values = self.evidence.naive[:, int(self.baseline_is_seasonal)]
        return TrackedIntervals(
            self.clock, stream.y, values, self.evidence.units, self._settled, moves=False
        )

    @functools.cached_property
    def _cqr(self) -> tuple[TrackedIntervals, Floats]:
        stream, rows = self.stream, slice(-len(self.evidence.quantiles), None)
        quantiles = (
            stream.anchors[rows, None] + self.evidence.units[rows, None] * self.evidence.quantiles
        )
        median = quantiles[:, quantiles.shape[1] // 2]
        clock, y = self.clock.take(rows), stream.y[rows]
        return TrackedIntervals(
            clock, y, median, self.evidence.units[rows], self._settled
        ), quantiles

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
        own = (
            stream.anchors[:, None]
            + self.evidence.units[:, None] * self.evidence.outputs.predictions
        )
        errors = np.column_stack([own, self.stacked.forecasts])[rows] - stream.y[rows, None]
        return LearnerErrors(np.sqrt((errors**2).mean(axis=0)), self._weights)

    def plain_guesses(self) -> Floats:
        return self.scale.backward(self.evidence.naive[self.tested, int(self.baseline_is_seasonal)])

    def past_errors(self) -> tuple[Indices, Floats]:
        return self.stream.rows, np.abs(self.stream.y - self.stacked.centres)

    def by_lead(self, alpha: float, side: str = "both") -> pd.DataFrame:
        limits = self.regions("stacked", alpha, ALL, side)[0]
        return pd.DataFrame([lead_figures(self.horizon, limits, self.y_test, alpha, side)])
