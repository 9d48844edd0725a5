"""The paper's feasible stack: K shared folds, out-of-fold outputs, a refit on all rows."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.blend import mixture_weights, robust_blend
from stackcp.conformal.outputs import BaseOutputs
from stackcp.estimators.checks.outliers import outlier_rows
from stackcp.estimators.duplicates import bundle, canonical_copies, first_copies
from stackcp.estimators.error_model import ErrorModel
from stackcp.estimators.folds import assign_folds, check_folds, check_seed, group_codes
from stackcp.estimators.label_error_model import LabelErrorModel
from stackcp.estimators.learners.catalogue import Effort, check_learners, effort_named, label_of
from stackcp.estimators.learners.costs import fit_seconds
from stackcp.estimators.learners.fitting import FittedLearner, fit_learner
from stackcp.estimators.parallel import FitCache, FitJob, FitKey, Progress, run_all
from stackcp.estimators.preprocessing.features import Features
from stackcp.estimators.strata import Strata
from stackcp.estimators.threads import one_quiet_core

FEWEST_FOR_PILOT = 400  # fewer rows cannot tell the learners apart, and are quick anyway
_HELPS = 0.3  # of the largest weight in the blend


def side_by_side(parts: Sequence[BaseOutputs]) -> BaseOutputs:
    """The learners' outputs for the same rows. Several forests pool their hints."""
    hints = [part.hints for part in parts if part.hints is not None]
    predictions = np.hstack([part.predictions for part in parts])
    return BaseOutputs(predictions, np.mean(hints, axis=0) if hints else None)


def _with_strata(outputs: BaseOutputs, strata: Strata | None, features: Features) -> BaseOutputs:
    return replace(outputs, strata=strata.codes(features.raw())) if strata else outputs


@dataclass(frozen=True)
class Roles:
    """What each training row does in a fit."""

    folds: Indices
    bundles: Indices | None  # rows that are always on the same side
    sound: Mask  # the rows that learners learn from
    ranked: Mask  # the rows that set the limits: copies count once

    @classmethod
    def plain(cls, folds: Indices, bundles: Indices | None = None) -> "Roles":
        return cls(folds, bundles, np.ones(len(folds), bool), np.ones(len(folds), bool))

    @property
    def n_folds(self) -> int:
        return int(self.folds.max()) + 1


@dataclass(frozen=True)
class Stack:
    roles: Roles
    out_of_fold: BaseOutputs
    refits: list[FittedLearner]
    error_model: ErrorModel | LabelErrorModel | None
    strata: Strata | None
    # What each fold's learners predict for the `watched` rows: (folds, rows, outputs).
    fold_predictions: Floats

    def outputs(self, features: Features) -> BaseOutputs:
        if not len(features):
            return self.out_of_fold.take(np.arange(0))
        base = side_by_side([learner.outputs(features) for learner in self.refits])
        return self.complete(features, base)

    def complete(self, features: Features, base: BaseOutputs) -> BaseOutputs:
        """The learners' outputs for new rows, with all that the last level needs besides."""
        outputs = self.error_model(features, base) if self.error_model else base
        return _with_strata(outputs, self.strata, features)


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
    # The paper's stack has no error model, and takes copies and outliers as they come.
    guarded: bool = False
    cover_each: Hashable | None = None
    labels: np.ndarray | None = None  # the user's own, for the user's estimators
    text_columns: tuple[Hashable, ...] = ()

    @classmethod
    def of(
        cls,
        learners: Any,
        effort: str,
        n_folds: Any,
        seed: Any,
        n_jobs: int | None = -1,
        cover_each: Hashable | None = None,
        text_columns: Sequence[Hashable] = (),
    ) -> "StackPlan":
        """A checked plan. The effort supplies what is None."""
        preset = effort_named(effort)
        n_folds = check_folds(preset.n_folds if n_folds is None else n_folds)
        learners, seed = check_learners(learners, preset), check_seed(seed)
        plan = cls(learners, preset, n_folds, seed, n_jobs, cover_each=cover_each)
        return replace(plan, text_columns=tuple(text_columns))

    def fit(
        self,
        features: Features,
        y: np.ndarray,
        groups: Any = None,
        progress: Progress | None = None,
    ) -> Stack:
        roles = self.roles(features, y, groups)
        results = run_all(self.jobs(features, y, roles), self.n_jobs, progress)
        return self.assemble(features, y, roles, results)

    def refit(
        self,
        features: Features,
        y: np.ndarray,
        groups: Any,
        out_of_fold: BaseOutputs,
        progress: Progress | None = None,
    ) -> Stack:
        """The stack of an earlier fit, without repeating its folds."""
        roles = self.roles(features, y, groups)
        refits = run_all(self.jobs(features, y, roles)[:: roles.n_folds + 1], self.n_jobs, progress)
        return self.top(features, y, roles, out_of_fold, refits)

    def roles(self, features: Features, y: np.ndarray, groups: Any = None) -> Roles:
        check_folds(self.n_folds, len(y))
        if groups is not None:
            groups = group_codes(groups, len(y))
            check_folds(self.n_folds, len(np.unique(groups)), "groups")
        if not self.guarded:
            return Roles.plain(assign_folds(features, y, self.n_folds, self.seed, groups), groups)
        copies = canonical_copies(features, y)
        bundles = bundle(groups, copies)
        n_folds = self.n_folds if bundles is None else min(self.n_folds, len(np.unique(bundles)))
        outliers = np.zeros(len(y), bool) if self.n_classes else outlier_rows(features, y, copies)
        folds = assign_folds(features, y, n_folds, self.seed, bundles)
        return Roles(folds, bundles, ~outliers, first_copies(copies, len(y)))

    def jobs(
        self,
        features: Features,
        y: Floats,
        roles: Roles,
        watched: Features | None = None,
        fit_cache: FitCache | None = None,
    ) -> list[FitJob]:
        """For each learner: the refit on all rows, then a fit without each fold.

        With `watched` rows, the refit gives its outputs for them, and no model is kept.
        """
        shape = len(y), features.source.shape[1]
        labels = {fold: f"fold {fold + 1} of {roles.n_folds}" for fold in range(roles.n_folds)}
        return [
            FitJob(
                FitKey(learner, fold, None if fold is None else roles.n_folds, effort),
                f"{label_of(learner)}, {label}",
                partial(self._fit_one, learner, effort, fold, roles, features, y, watched),
                fit_seconds(learner, effort, *shape, self.n_classes),
            )
            for learner, effort in zip(
                self.learners, self._efforts(features, y, roles, fit_cache), strict=True
            )
            for fold, label in [(None, "all training rows"), *labels.items()]
        ]

    def _efforts(
        self, features: Features, y: np.ndarray, roles: Roles, fit_cache: FitCache | None = None
    ) -> list[Effort]:
        """Where the effort has a pilot, only the learners that help in it get the full effort."""
        light = self.effort.pilot
        if light is None or len(self.learners) == 1 or len(y) < FEWEST_FOR_PILOT:
            return [self.effort] * len(self.learners)
        held = roles.folds < max(1, roles.n_folds // 4)
        halves = replace(roles, folds=held.astype(np.intp))
        jobs = [
            FitJob(
                FitKey(learner, "pilot", roles.n_folds, light),
                f"{label_of(learner)}, pilot",
                partial(self._fit_one, learner, light, 1, halves, features, y, None),
            )
            for learner in self.learners
        ]
        fits = run_all(jobs, self.n_jobs, fit_cache=fit_cache)
        outputs = side_by_side([fit.held_out for fit in fits])
        if self.n_classes:
            weights = mixture_weights(outputs.by_learner(self.n_classes), y[held])
        else:
            weights = robust_blend(outputs.predictions, y[held]).weights
        return [self.effort if each >= _HELPS * weights.max() else light for each in weights]

    def assemble(
        self, features: Features, y: np.ndarray, roles: Roles, results: list[Any]
    ) -> Stack:
        """The stack, from the results of its jobs."""
        return self._assemble(features, y, roles, results, results[:: roles.n_folds + 1])

    def assemble_watched(
        self, features: Features, y: np.ndarray, roles: Roles, results: list[Any], watched: Features
    ) -> tuple[Stack, BaseOutputs]:
        """A stack with no models, and its outputs for the rows that its jobs watched."""
        stack = self._assemble(features, y, roles, results, [])
        return stack, stack.complete(watched, side_by_side(results[:: roles.n_folds + 1]))

    def _assemble(
        self,
        features: Features,
        y: np.ndarray,
        roles: Roles,
        results: list[Any],
        refits: list[FittedLearner],
    ) -> Stack:
        stride = roles.n_folds + 1
        by_fold: list[list[_FoldFit]] = [results[fold::stride] for fold in range(1, stride)]
        joined = BaseOutputs.join([side_by_side([fit.held_out for fit in row]) for row in by_fold])
        out_of_fold = joined.take(np.argsort(np.argsort(roles.folds, kind="stable")))
        watched = np.array([np.hstack([fit.watched for fit in row]) for row in by_fold])
        stack = self.top(features, y, roles, out_of_fold, refits)
        return replace(stack, fold_predictions=watched)

    def top(
        self,
        features: Features,
        y: np.ndarray,
        roles: Roles,
        base: BaseOutputs,
        refits: list[FittedLearner],
    ) -> Stack:
        """The stack that stands on these out-of-fold outputs."""
        error_model: ErrorModel | LabelErrorModel | None = None
        with one_quiet_core():
            if self.guarded and self.n_classes:
                error_model = LabelErrorModel(
                    features, base, y, roles.n_folds, roles.bundles, self.seed
                )
            elif self.guarded:
                error_model = ErrorModel(
                    features,
                    base,
                    y,
                    roles.bundles,
                    roles.sound,
                    self.effort.trees,
                    self.seed,
                    self.n_jobs,
                )
        strata = None if self.cover_each is None else Strata(features.raw()[self.cover_each])
        out_of_fold = _with_strata(
            error_model.out_of_fold if error_model else base, strata, features
        )
        return Stack(
            roles, out_of_fold, refits, error_model, strata, np.empty((roles.n_folds, 0, 0))
        )

    def _fit_one(
        self,
        learner: Any,
        effort: Effort,
        fold: int | None,
        roles: Roles,
        features: Features,
        y: Floats,
        watched: Features | None,
    ) -> FittedLearner | BaseOutputs | _FoldFit:
        outside = roles.folds != fold
        kept = np.flatnonzero(outside & roles.sound if roles.sound[outside].any() else outside)
        fitted = fit_learner(
            learner, effort, self.seed, features.take(kept), y[kept], self.n_classes, self.labels
        )
        if fold is None:
            return fitted if watched is None else fitted.outputs(watched)
        # The fold's model is dropped here: K forests would take K times the memory.
        return _FoldFit(
            fitted.outputs(features.take(np.flatnonzero(~outside))),
            np.empty((0, 1)) if watched is None else fitted.outputs(watched).predictions,
        )
