"""The second level of a stack: built from out-of-fold arrays, it answers for any alpha.

The estimators, the dashboard's analyses and the lessons all go through these two classes.
"""

from typing import NamedTuple

import numpy as np

from stackcp.arrays import Floats, Indices
from stackcp.conformal.linear import LinearMetaLearner
from stackcp.conformal.neighbours import Judgement, NeighbourMetaLearner, label_sets
from stackcp.conformal.ranks import rare_class_cautions, too_few_rows, unbounded_limits
from stackcp.conformal.rows import BaseOutputs
from stackcp.conformal.scale import TargetScale
from stackcp.conformal.spread import Spread, conformal_spread


class Answer(NamedTuple):
    """For each new row, a prediction and a region: two limits, or a mask of the classes."""

    predictions: np.ndarray
    regions: np.ndarray
    cautions: list[str]


class IntervalLevel:
    """`y` and all answers are in the target's unit; the outputs are on the models' scale."""

    def __init__(
        self, outputs: BaseOutputs, y: Floats, conformity: str, scale: TargetScale
    ) -> None:
        self.n, self.scale = len(y), scale.with_caps(y, conformity)
        self._meta_learner = LinearMetaLearner(outputs, scale.forward(y), conformity)

    @property
    def weights(self) -> Floats:
        return self._meta_learner.weights

    def predict(self, outputs: BaseOutputs) -> Floats:
        return self.scale.backward(self._meta_learner.predict(outputs))

    def answer(self, outputs: BaseOutputs, alpha: float) -> Answer:
        if too_few := too_few_rows(self.n, alpha):
            limits, cautions = unbounded_limits(len(outputs)), [too_few]
        else:
            limits, cautions = self._meta_learner.solve(outputs, alpha)
        return Answer(self.predict(outputs), self.scale.backward(limits), cautions)

    def spread(self, row: BaseOutputs) -> Spread:
        spread = conformal_spread(self._meta_learner, row)
        return spread._replace(limits=self.scale.backward(spread.limits))


class SetLevel:
    """`codes` are the training rows' places among the sorted `classes`."""

    def __init__(
        self, outputs: BaseOutputs, codes: Indices, classes: np.ndarray, by_class: bool
    ) -> None:
        self.n, self.classes, self._by_class = len(codes), classes, by_class
        self._class_sizes = np.bincount(codes, minlength=len(classes))
        self._meta_learner = NeighbourMetaLearner(outputs.by_learner(len(classes)), codes, by_class)

    @property
    def error_rate(self) -> float:
        return self._meta_learner.error_rate

    def judge(self, outputs: BaseOutputs) -> Judgement:
        """The costly step, which is the same for every alpha."""
        return self._meta_learner.judge(outputs.by_learner(len(self.classes)))

    def likeliest(self, judgement: Judgement) -> np.ndarray:
        return self.classes[judgement.support.argmax(axis=1)]

    def decide(self, judgement: Judgement, alpha: float) -> Answer:
        cautions = []
        if too_few := too_few_rows(self.n, alpha, result="Every set holds every label"):
            cautions = [too_few]
        elif self._by_class:
            cautions = rare_class_cautions(self.classes, self._class_sizes, alpha)
        return Answer(self.likeliest(judgement), label_sets(judgement.p_values, alpha), cautions)

    def answer(self, outputs: BaseOutputs, alpha: float) -> Answer:
        return self.decide(self.judge(outputs), alpha)
