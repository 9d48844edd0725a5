"""A stack with its second level: raw rows in, answers out."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeGuard, TypeVar

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.scale import TargetScale
from stackcp.conformal.second_level import IntervalLevel, SetLevel
from stackcp.conformal.solvers.linear import check_conformity
from stackcp.errors import InputError
from stackcp.estimators.checks.arguments import frozen_cautions
from stackcp.estimators.checks.rows import Ranges, outlier_cautions, paper_cautions
from stackcp.estimators.parallel import Progress
from stackcp.estimators.preprocessing.classes import class_codes
from stackcp.estimators.preprocessing.features import Schema
from stackcp.estimators.preprocessing.target import numeric_target
from stackcp.estimators.stack import Stack, StackPlan

Level = TypeVar("Level", IntervalLevel, SetLevel)


@dataclass(frozen=True)
class Model(Generic[Level]):
    schema: Schema
    stack: Stack
    level: Level
    ranges: Ranges
    cautions: list[str]  # about the training rows

    def outputs(self, frame: pd.DataFrame) -> BaseOutputs:
        return self.stack.outputs(self.schema.features(frame))

    def outputs_and_range_cautions(self, frame: pd.DataFrame) -> tuple[BaseOutputs, list[str]]:
        features = self.schema.features(frame)
        return self.stack.outputs(features), self.ranges.cautions(features)


AnyModel = Model[IntervalLevel] | Model[SetLevel]


def gives_intervals(model: AnyModel) -> TypeGuard[Model[IntervalLevel]]:
    return isinstance(model.level, IntervalLevel)


def gives_sets(model: AnyModel) -> TypeGuard[Model[SetLevel]]:
    return isinstance(model.level, SetLevel)


def _check_cover_each(column: Any, frame: pd.DataFrame) -> None:
    if column is not None and not (isinstance(column, Hashable) and column in frame.columns):
        raise InputError(
            f"To cover each group of {column!r}, it must be one of the predictors; choose from "
            f"{text.listing([repr(name) for name in frame.columns])}."
        )


def interval_plan(plan: StackPlan, conformity: str, frame: pd.DataFrame) -> StackPlan:
    check_conformity(conformity)
    _check_cover_each(plan.cover_each, frame)
    if conformity == "paper" and plan.cover_each is not None:
        raise InputError(
            "The paper's score ranks all rows together; to cover each group, use the adaptive one."
        )
    return replace(plan, guarded=conformity != "paper")


def set_plan(plan: StackPlan, n_classes: int, frame: pd.DataFrame) -> StackPlan:
    _check_cover_each(plan.cover_each, frame)
    return replace(plan, guarded=True, n_classes=n_classes)


def fit_intervals(
    frame: pd.DataFrame,
    y: Any,
    plan: StackPlan,
    conformity: str,
    scale: TargetScale,
    groups: Any = None,
    progress: Progress | None = None,
) -> Model[IntervalLevel]:
    plan, schema = interval_plan(plan, conformity, frame), Schema(frame)
    features, y = schema.features(frame), numeric_target(y, len(frame))
    target = scale.forward(y)
    stack = plan.fit(features, target, groups, progress)
    ranked = stack.roles.ranked
    level = IntervalLevel(stack.out_of_fold.take(ranked), y[ranked], conformity, scale)
    if plan.guarded:
        cautions = outlier_cautions(features, y, ~stack.roles.sound, guarded=True)
    else:
        cautions = list(paper_cautions(features, y, target, level.worst_tenth()))
    cautions += frozen_cautions(plan.learners, stack, schema, frame, target[:, None])
    return Model(
        schema, stack, level, Ranges(schema, features.take(np.flatnonzero(ranked))), cautions
    )


def fit_sets(
    frame: pd.DataFrame,
    y: Any,
    plan: StackPlan,
    by_class: bool,
    groups: Any = None,
    progress: Progress | None = None,
) -> Model[SetLevel]:
    schema = Schema(frame)
    features, (classes, codes) = schema.features(frame), class_codes(y, len(frame))
    plan = replace(set_plan(plan, len(classes), frame), labels=classes)
    stack = plan.fit(features, codes, groups, progress)
    ranked = stack.roles.ranked
    level = SetLevel(stack.out_of_fold.take(ranked), codes[ranked], classes, by_class)
    truth = codes[:, None] == np.arange(len(classes))
    cautions = frozen_cautions(plan.learners, stack, schema, frame, truth)
    return Model(
        schema, stack, level, Ranges(schema, features.take(np.flatnonzero(ranked))), cautions
    )
