"""Fit the stack and its rivals on the same training rows."""

from dataclasses import dataclass, replace

import numpy as np

from stackcp.analysis.evidence import Evidence
from stackcp.analysis.intervals import IntervalAnalysis
from stackcp.analysis.results import Analysis
from stackcp.analysis.sets import SetAnalysis
from stackcp.analysis.settings import Settings, require_column
from stackcp.analysis.split import Split, shortage, split_rows
from stackcp.arrays import Indices
from stackcp.data.table import Table
from stackcp.errors import InputError
from stackcp.models.features import Features, Schema
from stackcp.models.folds import assign_folds, check_folds, group_codes
from stackcp.models.parallel import Progress, run_all
from stackcp.models.stack import StackPlan

TASKS: dict[str, type[Analysis]] = {"regression": IntervalAnalysis, "classification": SetAnalysis}


@dataclass(frozen=True)
class Prepared:
    table: Table
    settings: Settings
    split: Split
    plan: StackPlan
    target: np.ndarray  # of the training rows, as the learners take it
    groups: Indices | None

    def features(self) -> tuple[Features, Features]:
        """Of the training rows and of the test rows."""
        frame = self.table.frame[list(self.settings.predictors)]
        train, test = frame.iloc[self.split.train], frame.iloc[self.split.test]
        schema = Schema(train)
        return schema.features(train), schema.features(test)


def prepare(table: Table, settings: Settings, split: Split | None = None) -> Prepared:
    """Make every check that needs no fit. `split` is that of a finished run, good for any alpha."""
    for name in filter(
        None, (settings.target, *settings.predictors, settings.group, settings.time)
    ):
        require_column(table, name)
    if not settings.predictors:
        raise InputError("There is no column to predict from; choose one besides the target.")
    if settings.target in (settings.group, settings.time):
        raise InputError("The target cannot also be the group or time column; choose another.")

    is_new, split = split is None, split or split_rows(table, settings)
    target, n_classes = TASKS[settings.task].training_target(table, settings, split)
    n_train = len(split.train)
    too_few = shortage(n_train, n_train + len(split.test), settings.alpha)
    if too_few and is_new:
        raise InputError(too_few)
    plan = StackPlan.of(settings.learners, settings.effort, settings.n_folds, settings.seed)
    check_folds(plan.n_folds, n_train)
    plan, groups = replace(plan, n_classes=n_classes), None
    if settings.group:
        groups = group_codes(table.frame[settings.group].iloc[split.train], n_train)
        check_folds(plan.n_folds, len(np.unique(groups)), "groups")
    return Prepared(table, settings, split, plan, target, groups)


def run(table: Table, settings: Settings, progress: Progress | None = None) -> Analysis:
    prepared, kind = prepare(table, settings), TASKS[settings.task]
    plan, target = prepared.plan, prepared.target
    train, test = prepared.features()
    folds = assign_folds(train, target, plan.n_folds, plan.seed, prepared.groups)
    rivals = kind.rival_tasks(train, target, test, plan.seed, prepared.groups)
    results = run_all([*rivals, *plan.tasks(train, target, folds, test)], plan.n_jobs, progress)
    stack = plan.assemble(folds, results[len(rivals) :])
    evidence = Evidence(
        folds,
        stack.out_of_fold,
        stack.outputs(test),
        stack.fold_predictions,
        *results[: len(rivals)],
    )
    return kind(table, settings, [(prepared.split, evidence)])
