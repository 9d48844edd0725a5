"""The paper's feasible stack: K shared folds, out-of-fold outputs, a refit on all rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from stackcp.arrays import Floats, Indices
from stackcp.conformal.rows import BaseOutputs
from stackcp.models.costs import fit_seconds
from stackcp.models.features import Features
from stackcp.models.fitting import FittedLearner, fit_learner
from stackcp.models.folds import assign_folds, check_folds, check_seed, group_codes
from stackcp.models.learners import Effort, check_learners, effort_named, label_of
from stackcp.models.parallel import Progress, Task, run_all


def side_by_side(parts: Sequence[BaseOutputs]) -> BaseOutputs:
    """The learners' outputs for the same rows. Several forests pool their hints."""
    hints = [part.hints for part in parts if part.hints is not None]
    predictions = np.hstack([part.predictions for part in parts])
    return BaseOutputs(predictions, np.mean(hints, axis=0) if hints else None)


def _outputs(learners: list[FittedLearner], features: Features) -> BaseOutputs:
    return side_by_side([learner.outputs(features) for learner in learners])


@dataclass(frozen=True)
class Stack:
    out_of_fold: BaseOutputs
    refits: list[FittedLearner]
    # What each fold's learners predict for the `watched` rows: (folds, rows, outputs).
    fold_predictions: Floats

    def outputs(self, features: Features) -> BaseOutputs:
        if not len(features):
            return self.out_of_fold.take(np.arange(0))
        return _outputs(self.refits, features)


class _FoldFit(NamedTuple):
    held_out: BaseOutputs
    watched: Floats


@dataclass(frozen=True)
class StackPlan:
    learners: list[Any]
    effort: Effort
    n_folds: int
    seed: int
    n_jobs: int | None = -1
    n_classes: int | None = None  # None for a numeric target

    @classmethod
    def of(
        cls,
        learners: Any,
        effort: str,
        n_folds: Any,
        seed: Any,
        n_jobs: int | None = -1,
    ) -> "StackPlan":
        """A checked plan. The effort supplies what is None."""
        preset = effort_named(effort)
        n_folds = check_folds(preset.n_folds if n_folds is None else n_folds)
        return cls(check_learners(learners, preset), preset, n_folds, check_seed(seed), n_jobs)

    def fit(
        self,
        features: Features,
        y: np.ndarray,
        groups: Any = None,
        progress: Progress | None = None,
    ) -> Stack:
        codes = None if groups is None else group_codes(groups, len(y))
        folds = assign_folds(features, y, self.n_folds, self.seed, codes)
        return self.assemble(folds, run_all(self.tasks(features, y, folds), self.n_jobs, progress))

    def refit(
        self, features: Features, y: np.ndarray, progress: Progress | None = None
    ) -> Callable[[Features], BaseOutputs]:
        """The learners on all rows, without the folds."""
        tasks = self.tasks(features, y, np.zeros(len(y), dtype=np.intp))[:: self.n_folds + 1]
        return partial(_outputs, run_all(tasks, self.n_jobs, progress))

    def tasks(
        self, features: Features, y: Floats, folds: Indices, watched: Features | None = None
    ) -> list[Task]:
        """For each learner: the refit on all rows, then a fit without each fold."""
        shape = len(y), features.source.shape[1]
        labels = {fold: f"fold {fold + 1} of {self.n_folds}" for fold in range(self.n_folds)}
        return [
            Task(
                f"{label_of(learner)}, {label}",
                partial(self._fit_one, learner, fold, folds, features, y, watched),
                fit_seconds(learner, self.effort, *shape, self.n_classes),
            )
            for learner in self.learners
            for fold, label in [(None, "all training rows"), *labels.items()]
        ]

    def assemble(self, folds: Indices, results: list[Any]) -> Stack:
        """The stack, from the results of its tasks."""
        stride = self.n_folds + 1
        by_fold: list[list[_FoldFit]] = [results[fold::stride] for fold in range(1, stride)]
        joined = BaseOutputs.join([side_by_side([fit.held_out for fit in row]) for row in by_fold])
        out_of_fold = joined.take(np.argsort(np.argsort(folds, kind="stable")))
        watched = np.array([np.hstack([fit.watched for fit in row]) for row in by_fold])
        return Stack(out_of_fold, results[::stride], watched)

    def _fit_one(
        self,
        learner: Any,
        fold: int | None,
        folds: Indices,
        features: Features,
        y: Floats,
        watched: Features | None,
    ) -> FittedLearner | _FoldFit:
        if fold is None:
            return fit_learner(learner, self.effort, self.seed, features, y, self.n_classes)
        kept = np.flatnonzero(folds != fold)
        fitted = fit_learner(
            learner, self.effort, self.seed, features.take(kept), y[kept], self.n_classes
        )
        # The fold's model is dropped here: K forests would take K times the memory.
        return _FoldFit(
            fitted.outputs(features.take(np.flatnonzero(folds == fold))),
            np.empty((0, 1)) if watched is None else fitted.outputs(watched).predictions,
        )
