"""How long a run will take on this machine, before it starts."""

from collections.abc import Sequence
from typing import Any

from joblib import cpu_count

from stackcp.estimators.learners.costs import (
    error_model_seconds,
    fit_seconds,
    quantile_forest_seconds,
)
from stackcp.estimators.preprocessing.text_encoding import TOPICS
from stackcp.estimators.stack import FEWEST_FOR_PILOT, StackPlan
from stackcp.evaluation.pace import pace
from stackcp.evaluation.run import Prepared
from stackcp.tasks import task_of


def shared_out(seconds: float) -> float:
    """Threads take turns at the interpreter's lock, so twice the cores is not twice as fast."""
    return seconds / cpu_count() ** 0.8


def _fit(plan: StackPlan, learner: Any, rows: float, columns: int) -> float:
    full = fit_seconds(learner, plan.effort, round(rows), columns, plan.n_classes)
    if plan.effort.pilot is None or len(plan.learners) == 1 or rows < FEWEST_FOR_PILOT:
        return full
    # About half of the learners keep the pilot's effort.
    return (
        full + fit_seconds(learner, plan.effort.pilot, round(rows), columns, plan.n_classes)
    ) / 2


def stack_seconds(prepared: Prepared, learners: Sequence[Any], rivals: bool) -> float:
    plan, rows, columns = prepared.plan, len(prepared.target), len(prepared.settings.predictors)
    columns += TOPICS + 2 * len(plan.text_columns) if plan.text_columns else 0
    refits = [_fit(plan, each, rows, columns) for each in learners]
    folds = sum(_fit(plan, each, rows * (1 - 1 / plan.n_folds), columns) for each in learners)
    rival = quantile_forest_seconds(rows, columns) * rivals
    fits = max(shared_out(sum(refits) + plan.n_folds * folds + rival), rival, *refits)
    if plan.n_classes:
        return fits + 1.4e-4 * rows
    error_model = error_model_seconds(plan.effort, rows, columns) * plan.guarded
    return fits + shared_out(error_model) + 3e-5 * rows


def _verdicts(turns: list[Prepared]) -> float:
    tested = sum(len(prepared.split.test) for prepared in turns)
    whole = 0.6 + 0.2 * len(turns) + 1.1e-4 * tested
    return whole * (0.6 if turns[0].plan.n_classes else 1)


def run_seconds(
    turns: list[Prepared], learners: Sequence[Any] | None = None, rivals: bool = True
) -> float:
    """`learners` are those still to be fitted, by default all. Without `rivals`, CQR is reused."""
    first = turns[0]
    learners = first.plan.learners if learners is None else learners
    fits = len(turns) * task_of(first.settings).seconds(
        first, learners, rivals and not first.plan.n_classes
    )
    return pace() * (fits + _verdicts(turns))
