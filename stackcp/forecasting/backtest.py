"""The stack for a table in time order. Each block of steps is predicted from before its origin."""

from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from stackcp import text
from stackcp.arrays import Floats, Indices
from stackcp.conformal.blend import mixture_weights
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.tracking import Clock
from stackcp.errors import InputError
from stackcp.estimators.learners.catalogue import label_of
from stackcp.estimators.learners.costs import fit_seconds
from stackcp.estimators.learners.fitting import fit_learner
from stackcp.estimators.parallel import FitJob, FitKey
from stackcp.estimators.preprocessing.features import Features, Schema
from stackcp.estimators.stack import StackPlan, side_by_side

WARM_UP = 6  # errors that must be known before the first interval
FEWEST_TEST_STEPS = 6
FEWEST_TO_LEARN = 30  # rows; with fewer, the first forecast stands
CLIP = 8.0  # units
_PRIOR_ROWS, _PRIOR_WEIGHT = 15, 0.5


def steps_needed(horizon: int, tested: bool) -> int:
    """The first error is known one horizon in, and a test's first interval comes one more later."""
    return (2 * horizon - 1 + FEWEST_TEST_STEPS if tested else horizon) + WARM_UP


def longest_horizon(n_steps: int, tested: bool) -> int:
    return (n_steps - steps_needed(0, tested)) // (2 if tested else 1)


def check_history(n_steps: int, horizon: Any, noun: str, tested: bool) -> None:
    if isinstance(horizon, bool) or not isinstance(horizon, Integral) or int(horizon) < 1:
        raise InputError(
            f"The horizon must be a whole number of steps, 1 or more, not {horizon!r}."
        )
    if n_steps < (needed := steps_needed(int(horizon), tested)):
        longest = longest_horizon(n_steps, tested)
        shorter = f", or predict at most {text.count(longest, noun)} ahead" * (longest > 0)
        raise InputError(
            f"{'Testing' if tested else 'Making'} forecasts {text.count(int(horizon), noun)} ahead "
            f"needs {text.count(needed, noun)} of history, and there are {n_steps:,}; add "
            f"{needed - n_steps:,} more{shorter}."
        )


@dataclass(frozen=True)
class Backtest:
    """`target` is what learners learn, NaN or −1 where unknown. `starts` are the blocks' steps."""

    plan: StackPlan
    clock: Clock
    features: pd.DataFrame
    target: np.ndarray
    starts: Indices

    def known_rows(self, start: int) -> Indices:
        known = self.target >= 0 if self.plan.n_classes else ~np.isnan(self.target)
        return np.flatnonzero(known & (self.clock.steps <= self.clock.origins[start]))

    def usual_error(self, start: int) -> float:
        known = self.target[self.known_rows(start)]
        return float(np.abs(known).sum()) / max(len(known), 1)

    def block_rows(self, block: int) -> Indices:
        return np.flatnonzero(blocks_of(self.clock, self.starts) == block)

    def training(self, start: int) -> tuple[Schema, Features, np.ndarray] | None:
        rows = self.known_rows(start)
        if len(rows) < FEWEST_TO_LEARN or not np.ptp(self.target[rows]):
            return None
        schema = Schema(self.features)  # column types alone, and the names of categories
        return schema, schema.features(self.features.iloc[rows]), self.target[rows]

    def jobs(self, keep_last: bool = False) -> list[FitJob]:
        """For each block, each learner's outputs. The last block's may be the learners instead."""
        plan, effort, found = self.plan, self.plan.effort, []
        for block, start in enumerate(self.starts.tolist()):
            shape = len(self.known_rows(start)), self.features.shape[1]
            keep = keep_last and block == len(self.starts) - 1
            found += [
                FitJob(
                    FitKey(learner, block, plan.n_folds, effort),
                    f"{label_of(learner)}, period {block + 1} of {len(self.starts)}",
                    partial(self._fit_one, learner, block, keep),
                    fit_seconds(learner, effort, *shape, plan.n_classes),
                )
                for learner in plan.learners
            ]
        return found

    def _fit_one(self, learner: Any, block: int, keep: bool) -> Any:
        if (training := self.training(int(self.starts[block]))) is None:
            return None
        (schema, features, y), plan = training, self.plan
        fitted = fit_learner(learner, plan.effort, plan.seed, features, y, plan.n_classes)
        if keep:
            return fitted
        return fitted.outputs(schema.features(self.features.iloc[self.block_rows(block)]))

    def outputs(self, results: list[BaseOutputs | None], idle: Floats) -> BaseOutputs:
        """For every row. Where no learner was fitted, each gives the row's `idle` outputs.

        The hints are one column: how much larger than usual a forest expects the error to be.
        """
        count = len(self.plan.learners)
        predictions, hints = np.tile(idle, count), np.ones((len(idle), 1))
        for block, first in enumerate(range(0, len(results), count)):
            if parts := [part for part in results[first : first + count] if part is not None]:
                rows, joined = self.block_rows(block), side_by_side(parts)
                predictions[rows] = joined.predictions
                if joined.hints is not None:
                    hints[rows, 0] = joined.hints[:, 0] / self.usual_error(int(self.starts[block]))
        return BaseOutputs(predictions, hints)


def blocks_of(clock: Clock, starts: Indices) -> Indices:
    """Each row's block; −1 before the first."""
    return np.searchsorted(starts, clock.steps, side="right") - 1


def _shrunk_weights(predictions: Floats, target: Floats, prior_rows: float) -> Floats:
    """With no intercept and no negative weight. Without evidence, learners get half a say."""
    count, root = predictions.shape[1], np.sqrt(prior_rows)
    design = np.vstack([predictions, root * np.eye(count)])
    return nnls(design, np.r_[target, np.full(count, root * _PRIOR_WEIGHT / count)])[0]


def blend(
    clock: Clock, starts: Indices, predictions: Floats, target: np.ndarray
) -> tuple[Floats, Floats]:
    """Each block's blend, with weights from the rows that it knew; and the last weights.

    For labels, the predictions are (rows, learners, classes).
    """
    blocks, for_labels = blocks_of(clock, starts), predictions.ndim == 3
    known = (blocks >= 0) & (target >= 0 if for_labels else ~np.isnan(target))
    blended = predictions.mean(axis=1)
    for block, start in enumerate(starts):
        past, rows = known & (clock.steps <= clock.origins[start]), blocks == block
        if for_labels:
            weights = mixture_weights(predictions[past], target[past])
            blended[rows] = weights @ predictions[rows]
        else:
            weights = _shrunk_weights(
                predictions[past], target[past], _PRIOR_ROWS * clock.horizon**0.5
            )
            blended[rows] = predictions[rows] @ weights
    return blended, weights
