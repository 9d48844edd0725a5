"""The stack for labels in time order. Each block of steps is predicted from before its origin."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stackcp.arrays import Floats, Indices
from stackcp.conformal.blend import mixture_weights
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.tracking import Clock
from stackcp.estimators.learners.catalogue import label_of
from stackcp.estimators.learners.costs import fit_seconds
from stackcp.estimators.learners.fitting import fit_learner
from stackcp.estimators.parallel import FitJob, FitKey
from stackcp.estimators.preprocessing.features import Features, Schema
from stackcp.estimators.stack import StackPlan, side_by_side

FEWEST_TO_LEARN = 30  # rows; with fewer, the recent shares stand


@dataclass(frozen=True)
class Backtest:
    """`target` is −1 where unknown. `starts` are the blocks' steps."""

    plan: StackPlan
    clock: Clock
    features: pd.DataFrame
    target: np.ndarray
    starts: Indices

    def known_rows(self, start: int) -> Indices:
        return np.flatnonzero((self.target >= 0) & (self.clock.steps <= self.clock.origins[start]))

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
        """For every row. Where no learner was fitted, each gives the row's `idle` chances."""
        count = len(self.plan.learners)
        predictions = np.tile(idle, count)
        for block, first in enumerate(range(0, len(results), count)):
            if parts := [part for part in results[first : first + count] if part is not None]:
                predictions[self.block_rows(block)] = side_by_side(parts).predictions
        return BaseOutputs(predictions)


def blocks_of(clock: Clock, starts: Indices) -> Indices:
    """Each row's block; −1 before the first."""
    return np.searchsorted(starts, clock.steps, side="right") - 1


def blend(clock: Clock, starts: Indices, chances: Floats, labels: Indices) -> tuple[Floats, Floats]:
    """Each block's blend of chances (rows, learners, classes), and the last weights."""
    blocks, blended = blocks_of(clock, starts), chances.mean(axis=1)
    for block, start in enumerate(starts):
        past = (blocks >= 0) & (labels >= 0) & (clock.steps <= clock.origins[start])
        weights = mixture_weights(chances[past], labels[past])
        blended[blocks == block] = weights @ chances[blocks == block]
    return blended, weights
