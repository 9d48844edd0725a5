"""Fit the stack and its rival on the same training rows."""

from dataclasses import dataclass
from functools import partial

from pandas.api import types

from stackcp.analysis.results import Analysis, Evidence
from stackcp.analysis.settings import Settings, require_column
from stackcp.analysis.split import Split, labelled_rows, shortage, split_rows
from stackcp.arrays import Floats
from stackcp.conformal.linear import check_conformity
from stackcp.conformal.rivals import QuantileCalibration
from stackcp.data.table import Table
from stackcp.errors import InputError
from stackcp.models.cqr import QuantileForest, calibration_rows
from stackcp.models.features import Features, Schema
from stackcp.models.parallel import Progress, Task, run_all
from stackcp.models.stack import StackPlan, assign_folds, check_seed
from stackcp.models.target import TargetScale, numeric_target


@dataclass(frozen=True)
class Prepared:
    split: Split
    plan: StackPlan
    target: Floats  # of the training rows, on the models' scale


def prepare(table: Table, settings: Settings) -> Prepared:
    """Make every check that needs no fit."""
    for name in (settings.target, *settings.predictors):
        require_column(table, name)
    if not settings.predictors:
        raise InputError(
            "There is no column to predict from; choose at least one besides the target."
        )
    column = table.frame[settings.target]
    if not types.is_numeric_dtype(column):
        raise InputError(f"The target {settings.target!r} does not hold numbers; choose another.")
    check_conformity(settings.conformity)
    check_seed(settings.seed)

    split, labelled = split_rows(table, settings), labelled_rows(table, settings)
    if too_few := shortage(len(split.train), len(labelled), settings.alpha):
        raise InputError(too_few)
    scale = TargetScale(settings.log_target, settings.bounds)
    scale.forward(numeric_target(column.iloc[labelled], len(labelled)))
    plan = StackPlan.of(
        settings.learners, settings.effort, settings.n_folds, settings.seed, len(split.train)
    )
    return Prepared(split, plan, scale.forward(column.iloc[split.train].to_numpy(dtype=float)))


def run(table: Table, settings: Settings, progress: Progress | None = None) -> Analysis:
    prepared = prepare(table, settings)
    split, plan, target = prepared.split, prepared.plan, prepared.target
    frame = table.frame[list(settings.predictors)]
    schema = Schema(frame.iloc[split.train])
    train, test = (schema.features(frame.iloc[rows]) for rows in (split.train, split.test))

    folds = assign_folds(train, target, plan.n_folds, plan.seed)
    rival = Task("Quantile forest for CQR", partial(_fit_cqr, train, target, test, plan.seed))
    tasks = [rival, *plan.tasks(train, target, folds, watched=test)]
    (calibration, quantiles), *fits = run_all(tasks, plan.n_jobs, progress)
    stack = plan.assemble(folds, fits)
    evidence = Evidence(
        folds,
        stack.out_of_fold,
        stack.outputs(test),
        stack.fold_predictions,
        calibration,
        quantiles,
    )
    return Analysis(table, settings, split, evidence)


def _fit_cqr(
    train: Features, y: Floats, test: Features, seed: int
) -> tuple[QuantileCalibration, Floats]:
    forest = QuantileForest(train, y, calibration_rows(len(y)), seed, n_jobs=1)
    return forest.calibration, forest.quantiles(test)
