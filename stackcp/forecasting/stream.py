"""From the learners' outputs along a walk to intervals or sets for every row of it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stackcp.arrays import Floats, Indices
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.tracking import Clock, TrackedIntervals
from stackcp.estimators.stack import StackPlan
from stackcp.forecasting.backtest import CLIP, Backtest, blend
from stackcp.forecasting.features import Layout, label_past, numeric_past

_HINT_POWER = 0.6  # a forest's idea of its own error is noisy


@dataclass(frozen=True)
class Stream:
    """Plain arrays, with an entry for each row that has a past. `y` is on the models' scale."""

    rows: Indices  # positions in the frame that it was made from
    clock: Clock
    starts: Indices
    y: np.ndarray
    anchors: Floats  # first forecasts; for labels, each class's recent share
    units: Floats
    naive: Floats  # the last value and the seasonal one

    @property
    def target(self) -> np.ndarray:
        """What the learners learn."""
        if self.anchors.ndim == 2:
            return self.y
        return ((self.y - self.anchors) / self.units).clip(-CLIP, CLIP)

    @property
    def idle(self) -> Floats:
        """What a learner says before it has rows to learn from."""
        return self.anchors if self.anchors.ndim == 2 else np.zeros((len(self.y), 1))

    def blended(self, outputs: BaseOutputs) -> tuple[Floats, Floats]:
        """Forecasts, or each class's chance; and the latest weights."""
        if self.anchors.ndim == 2:
            return blend(self.clock, self.starts, outputs.by_learner(self.anchors.shape[1]), self.y)
        departures, weights = blend(self.clock, self.starts, outputs.predictions, self.target)
        return self.anchors + self.units * departures, weights

    def intervals(self, outputs: BaseOutputs, settled: int) -> TrackedIntervals:
        assert outputs.hints is not None
        units = self.units * outputs.hints[:, 0] ** _HINT_POWER
        return TrackedIntervals(self.clock, self.y, self.blended(outputs)[0], units, settled)


def lay_out(
    layout: Layout,
    plan: StackPlan,
    frame: pd.DataFrame,
    y: np.ndarray,
    horizon: int,
    starts: Indices,
    last_known: int | None = None,
) -> tuple[Stream, Backtest]:
    """Of a frame that is sorted by time. Steps after `last_known` all have it as their origin."""
    clock, times = layout.clock(frame, horizon)
    if last_known is not None:
        clock.origins[last_known + 1 :] = last_known
    if plan.n_classes:
        features, anchors = label_past(layout, frame, y, plan.n_classes, clock, times)
        units, naive = np.ones(len(y)), np.empty((len(y), 0))
    else:
        past = numeric_past(layout, frame, y, clock, times)
        features, anchors, units = past.features, past.anchors, past.units
        naive = np.column_stack([past.last_values, past.seasonal_values])
    rows = np.flatnonzero(clock.origins[clock.steps] >= 0)
    # One more origin, for a block that starts after the last step.
    clock = replace(clock.take(rows), origins=np.r_[clock.origins, len(times) - 1])
    stream = Stream(rows, clock, starts, y[rows], anchors[rows], units[rows], naive[rows])
    return stream, Backtest(plan, clock, features.iloc[rows], stream.target, starts)


def fold_starts(horizon: int, end: int, n_folds: int) -> Indices:
    """The K folds are the periods before `end` that have a period before them to learn from."""
    first = max(2 * horizon, end // (n_folds + 1))
    return block_starts(first, end, n_folds) if first < end else np.empty(0, dtype=np.intp)


def block_starts(first: int, end: int, blocks: int) -> Indices:
    return np.unique(np.linspace(first, end, blocks, endpoint=False).astype(np.intp))
