"""A stack with its second level: raw rows in, answers out."""

from dataclasses import dataclass, replace
from typing import Any, Generic, TypeGuard, TypeVar

import pandas as pd

from stackcp.conformal.linear import check_conformity
from stackcp.conformal.rows import BaseOutputs
from stackcp.conformal.scale import TargetScale
from stackcp.conformal.second_level import Answer, IntervalLevel, SetLevel
from stackcp.models.features import Schema
from stackcp.models.labels import class_codes
from stackcp.models.parallel import Progress
from stackcp.models.stack import Stack, StackPlan
from stackcp.models.target import numeric_target

Level = TypeVar("Level", IntervalLevel, SetLevel)


@dataclass(frozen=True)
class Model(Generic[Level]):
    schema: Schema
    stack: Stack
    level: Level

    def outputs(self, frame: pd.DataFrame) -> BaseOutputs:
        return self.stack.outputs(self.schema.features(frame))

    def answer(self, frame: pd.DataFrame, alpha: float) -> Answer:
        return self.level.answer(self.outputs(frame), alpha)


AnyModel = Model[IntervalLevel] | Model[SetLevel]


def gives_intervals(model: AnyModel) -> TypeGuard[Model[IntervalLevel]]:
    return isinstance(model.level, IntervalLevel)


def gives_sets(model: AnyModel) -> TypeGuard[Model[SetLevel]]:
    return isinstance(model.level, SetLevel)


def fit_intervals(
    frame: pd.DataFrame,
    y: Any,
    plan: StackPlan,
    conformity: str,
    scale: TargetScale,
    groups: Any = None,
    progress: Progress | None = None,
) -> Model[IntervalLevel]:
    check_conformity(conformity)
    schema = Schema(frame)
    features, y = schema.features(frame), numeric_target(y, len(frame))
    stack = plan.fit(features, scale.forward(y), groups, progress)
    return Model(schema, stack, IntervalLevel(stack.out_of_fold, y, conformity, scale))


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
    stack = replace(plan, n_classes=len(classes)).fit(features, codes, groups, progress)
    return Model(schema, stack, SetLevel(stack.out_of_fold, codes, classes, by_class))
