"""One learner fitted on one set of rows, with its own encoding, whatever the rows' order."""

import copy
from typing import Any

import numpy as np
from sklearn.base import clone, is_classifier, is_regressor
from sklearn.compose import ColumnTransformer
from sklearn.dummy import DummyClassifier, DummyRegressor

from stackcp.arrays import Floats, Indices
from stackcp.conformal.rows import BaseOutputs
from stackcp.errors import InputError
from stackcp.models.encoding import Encoder
from stackcp.models.features import Features
from stackcp.models.forest import ForestReader
from stackcp.models.labels import class_probabilities
from stackcp.models.learners import LEARNERS, Effort, Fold
from stackcp.models.target import Standardizer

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
            # One wild extrapolation among the out-of-fold rows would steer the meta-learner.
            predictions = np.clip(self._model.predict(matrix), *self._reach)
        else:
            predictions, hints = self._reader.read(matrix)
            unit = self._standardizer.unit
            hints *= [abs(unit), abs(unit), np.sign(unit)]
        return BaseOutputs(self._standardizer.backward(predictions)[:, None], hints)


class FittedEstimator:
    """A user's estimator. It gets the target as it is, since its loss may depend on the unit."""

    def __init__(self, estimator: Any, seed: int, features: Features, y: Floats) -> None:
        order = features.canonical_order(y)
        features, y = features.take(order), y[order]
        self._model = seeded_copy(estimator, seed)
        self._encoder = None if reads_raw_columns(estimator) else Encoder("plain")
        table = self._encoder.fit_transform(features, y) if self._encoder else features.raw()
        self._model.fit(table, y)

    def outputs(self, features: Features) -> BaseOutputs:
        table = self._encoder.transform(features) if self._encoder else features.raw()
        predictions = np.asarray(self._model.predict(table), dtype=float).reshape(len(features), 1)
        if not np.isfinite(predictions).all():
            raise InputError(
                f"{type(self._model).__name__} predicts missing or infinite values; "
                "change its settings or leave it out."
            )
        return BaseOutputs(predictions)


class FittedClassifier:
    """A named learner or a user's estimator, giving a probability for each class."""

    def __init__(
        self,
        learner: Any,
        effort: Effort,
        seed: int,
        features: Features,
        y: Indices,
        n_classes: int,
    ) -> None:
        order = features.canonical_order(y)
        features, y = features.take(order), y[order]
        self._present, sizes = np.unique(y, return_counts=True)
        self._n_classes, named = n_classes, LEARNERS[learner] if isinstance(learner, str) else None
        self._encoder = None
        if len(sizes) > 1 and (named or not reads_raw_columns(learner)):
            self._encoder = Encoder(named.style if named else "plain", for_labels=True)
        table = self._encoder.fit_transform(features, y) if self._encoder else features.raw()
        if len(sizes) == 1 or (named and _is_barren(table, y)):
            model = DummyClassifier()
        elif named:
            model = _with_seed(
                named.build(Fold(effort, len(y), table.shape[1], int(sizes.min()))), seed
            )
        else:
            model = seeded_copy(learner, seed)
        # Some libraries want classes numbered without gaps.
        model.fit(table, np.searchsorted(self._present, y))
        self._model = model

    def outputs(self, features: Features) -> BaseOutputs:
        table = self._encoder.transform(features) if self._encoder else features.raw()
        return BaseOutputs(class_probabilities(self._model, table, self._present, self._n_classes))


def _parameters(estimator: Any) -> dict[str, Any]:
    return estimator.get_params() if hasattr(estimator, "get_params") else {}


def seeded_copy(estimator: Any, seed: int) -> Any:
    try:
        fresh = clone(estimator)
    except (RuntimeError, TypeError):  # CatBoost with cat_features fails clone's own check
        fresh = copy.deepcopy(estimator)
    for name, value in _parameters(fresh).items():
        if name.split("__")[-1] == "random_state" and value is None:
            fresh.set_params(**{name: seed})
    return fresh


def reads_raw_columns(estimator: Any) -> bool:
    """Whether the estimator picks and encodes columns itself."""
    parameters = _parameters(estimator)
    return parameters.get("cat_features") is not None or any(
        isinstance(value, ColumnTransformer) for value in parameters.values()
    )


FittedLearner = FittedNamed | FittedEstimator | FittedClassifier


def fit_learner(
    learner: Any,
    effort: Effort,
    seed: int,
    features: Features,
    y: np.ndarray,
    n_classes: int | None = None,
) -> FittedLearner:
    if hasattr(learner, "__sklearn_tags__") and (is_regressor if n_classes else is_classifier)(
        learner
    ):
        wanted = "classifier" if n_classes else "regressor"
        raise InputError(f"{type(learner).__name__} does not suit this target; pass a {wanted}.")
    if n_classes:
        return FittedClassifier(learner, effort, seed, features, y, n_classes)
    if isinstance(learner, str):
        return FittedNamed(learner, effort, seed, features, y)
    return FittedEstimator(learner, seed, features, y)
