"""One learner fitted on one set of rows, with its own encoding, whatever the rows' order."""

from typing import Any

import numpy as np
from sklearn.base import is_classifier, is_regressor
from sklearn.dummy import DummyClassifier, DummyRegressor

from stackcp.arrays import Floats, Indices
from stackcp.conformal.outputs import BaseOutputs
from stackcp.errors import InputError
from stackcp.estimators.learners.catalogue import LEARNERS, Effort, Fold
from stackcp.estimators.learners.custom import FittedEstimator, FittedUserClassifier
from stackcp.estimators.learners.forest import ForestReader
from stackcp.estimators.preprocessing.classes import class_probabilities
from stackcp.estimators.preprocessing.encoding import Encoder
from stackcp.estimators.preprocessing.features import Features
from stackcp.estimators.preprocessing.target import Standardizer

_OVERSHOOT = 0.5  # of the target's range


def _is_barren(matrix: Floats, y: np.ndarray) -> bool:
    """One fold of a small table may have nothing to learn from, which many learners refuse."""
    return not np.ptp(y) or not np.ptp(matrix, axis=0).any()


def _with_seed(model: Any, seed: int) -> Any:
    return model.set_params(random_state=seed) if "random_state" in model.get_params() else model


class FittedNamed:
    def __init__(self, name: str, effort: Effort, seed: int, features: Features, y: Floats) -> None:
        named = LEARNERS[name]
        self._standardizer = Standardizer(y)
        y = self._standardizer.forward(y)
        order = features.canonical_order(y)
        features, y = features.take(order), y[order]
        self._encoder = Encoder(named.style)
        matrix = self._encoder.fit_transform(features, y)

        barren = _is_barren(matrix, y) and not named.is_forest
        model = (
            DummyRegressor() if barren else named.build(Fold(effort, len(y), matrix.shape[1], None))
        )
        self._model = _with_seed(model, seed).fit(matrix, y)
        self._reader = ForestReader(model, matrix, y) if named.is_forest else None
        self._reach = y.min() - _OVERSHOOT * np.ptp(y), y.max() + _OVERSHOOT * np.ptp(y)

    def outputs(self, features: Features) -> BaseOutputs:
        matrix, hints = self._encoder.transform(features), None
        if self._reader is None:
            # One extreme extrapolation among the out-of-fold rows would steer the meta-learner.
            predictions = np.clip(self._model.predict(matrix), *self._reach)
        else:
            predictions, hints = self._reader.read(matrix)
            unit = self._standardizer.unit
            hints *= [abs(unit), abs(unit), np.sign(unit)]
        return BaseOutputs(self._standardizer.backward(predictions)[:, None], hints)


class FittedClassifier:
    """A named learner, giving a probability for each class."""

    def __init__(
        self, name: str, effort: Effort, seed: int, features: Features, y: Indices, n_classes: int
    ) -> None:
        order, named = features.canonical_order(y), LEARNERS[name]
        features, y = features.take(order), y[order]
        self._present, sizes = np.unique(y, return_counts=True)
        self._n_classes = n_classes
        self._encoder = Encoder(named.style, for_labels=True) if len(sizes) > 1 else None
        table = self._encoder.fit_transform(features, y) if self._encoder else features.raw()
        if len(sizes) == 1 or _is_barren(table, y):
            model = DummyClassifier()
        else:
            fold = Fold(effort, len(y), table.shape[1], int(sizes.min()))
            model = _with_seed(named.build(fold), seed)
        # Some libraries want classes numbered without gaps.
        model.fit(table, np.searchsorted(self._present, y))
        self._model = model

    def outputs(self, features: Features) -> BaseOutputs:
        table = self._encoder.transform(features) if self._encoder else features.raw()
        probabilities = np.zeros((len(features), self._n_classes))
        numbered = np.arange(len(self._present))
        probabilities[:, self._present] = class_probabilities(self._model, table, numbered)
        return BaseOutputs(probabilities)


FittedLearner = FittedNamed | FittedEstimator | FittedClassifier | FittedUserClassifier


def fit_learner(
    learner: Any,
    effort: Effort,
    seed: int,
    features: Features,
    y: np.ndarray,
    n_classes: int | None = None,
    labels: np.ndarray | None = None,
) -> FittedLearner:
    if hasattr(learner, "__sklearn_tags__") and (is_regressor if n_classes else is_classifier)(
        learner
    ):
        wanted = "classifier" if n_classes else "regressor"
        raise InputError(f"{type(learner).__name__} does not suit this target; pass a {wanted}.")
    if n_classes and not isinstance(learner, str) and np.ptp(y):
        labels = np.arange(n_classes) if labels is None else labels
        return FittedUserClassifier(learner, seed, features, y, labels)
    if n_classes:
        # With a single class there is nothing to learn, whatever the learner.
        name = learner if isinstance(learner, str) else "ridge"
        return FittedClassifier(name, effort, seed, features, y, n_classes)
    if isinstance(learner, str):
        return FittedNamed(learner, effort, seed, features, y)
    return FittedEstimator(learner, seed, features, y)
