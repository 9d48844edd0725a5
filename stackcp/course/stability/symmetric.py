"""The symmetric stack of the paper's Section 2, beside the feasible stack of Section 3.

It trains on the new row's true target, so it is an oracle: for study, not for predicting.
"""

from typing import NamedTuple

import numpy as np

from stackcp.arrays import Floats, Indices
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.ranks import conformal_threshold
from stackcp.conformal.solvers.linear import LinearMetaLearner
from stackcp.errors import InputError
from stackcp.estimators.folds import assign_folds
from stackcp.estimators.parallel import run_all
from stackcp.estimators.preprocessing.features import Features
from stackcp.estimators.stack import Roles, Stack, StackPlan


class Scored(NamedTuple):
    """Conformity scores at the last row's true target; the last score is its own."""

    scores: Floats
    threshold: float

    @property
    def covered(self) -> bool:
        return bool(self.scores[-1] <= self.threshold)


def symmetric_folds(plan: StackPlan, features: Features, y: Floats) -> Indices:
    if len(y) % plan.n_folds:
        raise InputError(
            f"The symmetric stack needs equal folds, and {len(y)} rows do not divide into "
            f"{plan.n_folds}; change one of the two."
        )
    return assign_folds(features, y, plan.n_folds, plan.seed)


def _fit(plan: StackPlan, features: Features, y: Floats, folds: Indices) -> Stack:
    roles = Roles.plain(folds)
    results = run_all(plan.jobs(features, y, roles), plan.n_jobs)
    return plan.assemble(features, y, roles, results)


def symmetric_outputs(plan: StackPlan, features: Features, y: Floats) -> BaseOutputs:
    """Out-of-fold outputs of all n + 1 rows. They are exchangeable if the rows are."""
    return _fit(plan, features, y, symmetric_folds(plan, features, y)).out_of_fold


def feasible_outputs(plan: StackPlan, features: Features, y: Floats) -> BaseOutputs:
    """The same folds without the last row, which a refit on all the others predicts."""
    folds, known = symmetric_folds(plan, features, y)[:-1], features.take(slice(-1))
    stack = _fit(plan, known, y[:-1], folds)
    return BaseOutputs.join([stack.out_of_fold, stack.outputs(features.take(slice(-1, None)))])


def score_last_row(outputs: BaseOutputs, y: Floats, alpha: float) -> Scored:
    n = len(y) - 1
    meta_learner = LinearMetaLearner(outputs.take(np.arange(n)), y[:n], "adaptive")
    scores = meta_learner.refit(outputs.take(np.array([n])), y[n]).scores
    return Scored(scores, conformal_threshold(scores[:n], alpha))
