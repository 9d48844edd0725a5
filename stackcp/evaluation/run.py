"""Fit the stack and its rivals on the same training rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stackcp.conformal.outputs import BaseOutputs
from stackcp.errors import InputError
from stackcp.estimators.folds import check_folds
from stackcp.estimators.model import interval_plan, set_plan
from stackcp.estimators.parallel import FitCache, Progress, part_of, run_all
from stackcp.estimators.preprocessing.features import Features, Schema
from stackcp.estimators.stack import Stack, StackPlan
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.cache import FitCaches, cache_for
from stackcp.evaluation.evidence import Evidence
from stackcp.evaluation.settings import Settings, require_column
from stackcp.evaluation.split import Split, shortage, split_columns, split_rows
from stackcp.tables.table import Table
from stackcp.tasks.classification.analysis import SetAnalysis
from stackcp.tasks.forecasting import analysis
from stackcp.tasks.regression.analysis import IntervalAnalysis

_KINDS: dict[str, tuple[type[Analysis], type[Analysis]]] = {
    "regression": (IntervalAnalysis, analysis.BacktestIntervalAnalysis),
    "classification": (SetAnalysis, analysis.BacktestSetAnalysis),
}
_NOT_IN_A_WALK = {
    "group": "a group column",
    "cover_each": "a promise for each group",
    "every_row": "a test of every row",
}


def analysis_type(settings: Settings) -> type[Analysis]:
    return _KINDS[settings.task][settings.horizon is not None]


@dataclass(frozen=True)
class Prepared:
    """One split, checked and ready to fit."""

    table: Table
    settings: Settings
    split: Split
    plan: StackPlan
    target: np.ndarray  # of the training rows, as the learners take it
    groups: pd.Series | None

    def features(self) -> tuple[Schema, Features, Features]:
        """The training rows' schema, their features, and those of the test rows."""
        frame = self.table.frame[list(self.settings.predictors)]
        train, test = frame.iloc[self.split.train], frame.iloc[self.split.test]
        schema = Schema(train)
        return schema, schema.features(train), schema.features(test)


def _prepare_split(table: Table, settings: Settings, split: Split) -> Prepared:
    target, n_classes = analysis_type(settings).training_target(table, settings, split)
    frame, groups = table.frame[list(settings.predictors)], None
    plan = settings.plan()
    if n_classes:
        plan = set_plan(plan, n_classes, frame)
    else:
        plan = interval_plan(plan, settings.conformity, frame)
    if settings.horizon is None:
        check_folds(plan.n_folds, len(split.train))
    if settings.group:
        groups = table.frame[settings.group].iloc[split.train]
        check_folds(plan.n_folds, groups.nunique(dropna=False), "groups")
    return Prepared(table, settings, split, plan, target, groups)


def _check_walk(settings: Settings) -> None:
    if settings.horizon is None:
        if settings.series:
            raise InputError("A series column needs a time column and a horizon; name both.")
        return
    if not settings.time:
        raise InputError("A horizon needs a time column; name one.")
    if settings.series in (settings.target, settings.time):
        raise InputError("The series column cannot also be the target or time; choose another.")
    unfit = [words for name, words in _NOT_IN_A_WALK.items() if getattr(settings, name)]
    if unfit := unfit + ["the paper's score"] * (settings.conformity == "paper"):
        raise InputError(f"A test that walks forward cannot have {unfit[0]}; drop one of the two.")


def prepare(
    table: Table, settings: Settings, splits: Sequence[Split] | None = None
) -> list[Prepared]:
    """Make every check that needs no fit. `splits` are a finished run's, good for any alpha."""
    for name in split_columns(settings):
        require_column(table, name)
    _check_walk(settings)
    if not settings.predictors and settings.horizon is None:
        raise InputError("There is no column to predict from; choose one besides the target.")
    if settings.target in (settings.group, settings.time, settings.cover_each):
        raise InputError("The target cannot also be the group or time column; choose another.")
    if settings.group and settings.group == settings.cover_each:
        raise InputError(
            f"The test is on new values of {settings.group!r}, so they cannot be covered one by "
            "one; choose another column for one of the two."
        )
    if splits is None:
        splits = split_rows(table, settings)
        n_train = min(len(split.train) for split in splits)
        n_labelled = len(splits[0].train) + len(splits[0].test)
        too_few = shortage(n_train, n_labelled, settings.alpha)
        if too_few and settings.horizon is None:
            raise InputError(too_few)
    return [_prepare_split(table, settings, split) for split in splits]


def _gather(prepared: Prepared, progress: Progress, fit_cache: FitCache) -> Evidence:
    plan, target, (_, train, test) = prepared.plan, prepared.target, prepared.features()
    roles = plan.roles(train, target, prepared.groups)
    rivals = analysis_type(prepared.settings).rival_tasks(train, target, test, plan.seed, roles)
    tasks = [*rivals, *plan.tasks(train, target, roles, test, fit_cache)]
    results = run_all(tasks, plan.n_jobs, progress, fit_cache)
    stack, tested = plan.assemble_watched(train, target, roles, results[len(rivals) :], test)
    return Evidence(
        folds=roles.folds,
        ranked=np.flatnonzero(roles.ranked),
        out_of_fold=stack.out_of_fold,
        test=tested,
        fold_predictions=stack.fold_predictions,
        cqr=results[0] if rivals else None,
    )


def run(
    table: Table,
    settings: Settings,
    progress: Progress | None = None,
    fit_caches: FitCaches | None = None,
) -> Analysis:
    """Fits that `fit_caches` already hold are reused, and the new ones are entered there."""
    turns, fits, fit_caches = prepare(table, settings), [], {} if fit_caches is None else fit_caches
    if settings.horizon is not None:
        split = turns[0].split
        evidence = analysis.gather(
            table, settings, split, progress, cache_for(fit_caches, table, settings)
        )
        return analysis_type(settings)(table, settings, [(split, evidence)])
    for turn, prepared in enumerate(turns):
        name = f"Turn {turn + 1} of {len(turns)}" if settings.every_row else ""
        report, fit_cache = (
            part_of(progress, turn, len(turns), name),
            cache_for(fit_caches, table, settings, turn),
        )
        fits.append((prepared.split, _gather(prepared, report, fit_cache)))
    return analysis_type(settings)(table, settings, fits)


def refit_trial(
    table: Table,
    settings: Settings,
    split: Split,
    out_of_fold: BaseOutputs,
    progress: Progress | None = None,
) -> tuple[Schema, Stack]:
    """The stack that answered a trial's test rows. Unlike the one for new rows, it saw none."""
    (prepared,) = prepare(table, settings, [split])
    schema, train, _ = prepared.features()
    stack = prepared.plan.refit(train, prepared.target, prepared.groups, out_of_fold, progress)
    return schema, stack


def refit_first(analysis: Analysis, progress: Progress | None) -> tuple[Schema, Stack]:
    """The stack of the first trial, whose models an analysis does not keep."""
    trial = analysis.first_stack
    return refit_trial(
        analysis.table, analysis.settings, trial.split, trial.evidence.out_of_fold, progress
    )
