"""A user's own estimator. It sees the user's column names and labels, if it can take them.

An estimator does not say what it can take, so each form of the table is tried in turn.
"""

import copy
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.frozen import FrozenEstimator

from stackcp.arrays import Floats, Indices
from stackcp.conformal.outputs import BaseOutputs
from stackcp.errors import InputError
from stackcp.estimators.preprocessing.classes import class_probabilities
from stackcp.estimators.preprocessing.encoding import Encoder
from stackcp.estimators.preprocessing.features import Features
from stackcp.text import label_text

View = Callable[[Features], Any]  # rows, in a form that an estimator may take
Value = TypeVar("Value")

_PROBED_ROWS = 3


def _parts(estimator: Any) -> Iterator[Any]:
    """The estimator and every value inside it."""
    yield estimator
    for value in estimator.get_params().values() if hasattr(estimator, "get_params") else ():
        yield from _parts(value) if isinstance(estimator, FrozenEstimator) else [value]


def _is_catboost(estimator: Any) -> bool:
    return any(kind.__name__ == "CatBoost" for kind in type(estimator).__mro__)


def is_frozen(estimator: Any) -> bool:
    return any(isinstance(part, FrozenEstimator) for part in _parts(estimator))


def seeded_copy(estimator: Any, seed: int) -> Any:
    try:
        fresh = clone(estimator)
    except (RuntimeError, TypeError):  # CatBoost with cat_features fails clone's own check
        fresh = copy.deepcopy(estimator)
    if isinstance(fresh, FrozenEstimator) or not hasattr(fresh, "get_params"):
        return fresh
    for name, value in fresh.get_params().items():
        if name.split("__")[-1] == "random_state" and value is None:
            fresh.set_params(**{name: seed})
    # CatBoost lists only the parameters that were given.
    for part in filter(_is_catboost, _parts(fresh)):
        if not part.is_fitted() and not {"random_seed", "random_state"} & set(part.get_params()):
            part.set_params(random_seed=seed)
    return fresh


def _raw(wanted: list[Any] | None, categories: list[Any], features: Features) -> pd.DataFrame:
    """CatBoost's categories must be text, with no gaps."""
    frame = features.raw() if wanted is None else features.raw()[wanted]
    frame = frame.copy(deep=False)
    for each in categories:
        name = frame.columns[each] if isinstance(each, int | np.integer) else each
        frame[name] = frame[name].astype(object).map(label_text, "ignore").fillna("(missing)")
    return frame


def _named(encoder: Encoder, wanted: list[Any] | None, features: Features) -> pd.DataFrame:
    frame = pd.DataFrame(encoder.transform(features), columns=encoder.names(features))
    return frame if wanted is None else frame[wanted]


def _forms(estimator: Any, features: Features, y: np.ndarray, labels: bool) -> Iterator[Any]:
    """The training table in each form, with the view that gives new rows that form."""
    parts = list(_parts(estimator))
    own = [part.get_params() for part in parts[:2] if hasattr(part, "get_params")]
    own = own if isinstance(estimator, FrozenEstimator) else own[:1]
    categories = next((p["cat_features"] for p in own if p.get("cat_features") is not None), None)
    # A frozen model has its own columns, and an array would hide a mismatch from it.
    known = getattr(estimator, "feature_names_in_", None) if is_frozen(estimator) else None
    wanted = list(known) if known is not None and set(known) <= set(features.source) else None
    raw = partial(_raw, wanted, [] if categories is None else list(categories))
    if categories is None and not any(isinstance(part, ColumnTransformer) for part in parts):
        encoder = Encoder("plain", for_labels=labels)
        matrix, names = encoder.fit_transform(features, y), encoder.names(features)
        is_named = all(isinstance(name, str) for name in features.source)
        if is_named and len(set(names)) == len(names) and set(wanted or ()) <= set(names):
            table = pd.DataFrame(matrix, columns=names)
            yield table if wanted is None else table[wanted], partial(_named, encoder, wanted)
        if wanted is None:
            yield matrix, encoder.transform
    yield raw(features), raw


def _first_that_works(attempts: Iterator[Callable[[], Value]]) -> Value:
    """If none does, the first one's error says most."""
    errors = []
    for attempt in attempts:
        try:
            return attempt()
        except (InputError, MemoryError):
            raise
        except Exception as error:
            errors.append(error)
    raise errors[0]


class FittedEstimator:
    """It gets the target as it is, since its loss may depend on the unit."""

    def __init__(self, estimator: Any, seed: int, features: Features, y: Floats) -> None:
        order = features.canonical_order(y)
        features, y = features.take(order), y[order]

        def fit(table: Any, view: View) -> None:
            self._model, self._view = seeded_copy(estimator, seed), view
            self._model.fit(table, y)
            self.outputs(features.take(slice(_PROBED_ROWS)))

        _first_that_works(partial(fit, *form) for form in _forms(estimator, features, y, False))

    def outputs(self, features: Features) -> BaseOutputs:
        answers = self._model.predict(self._view(features))
        predictions = np.asarray(answers, dtype=float).reshape(len(features), 1)
        if not np.isfinite(predictions).all():
            raise InputError(
                f"{type(self._model).__name__} predicts missing or infinite values; "
                "change its settings or leave it out."
            )
        return BaseOutputs(predictions)


class FittedUserClassifier:
    """`y` holds places among `labels`, at least two of them."""

    def __init__(
        self, estimator: Any, seed: int, features: Features, y: Indices, labels: np.ndarray
    ) -> None:
        order = features.canonical_order(y)
        features, y = features.take(order), y[order]
        self._present, self._n_classes = np.unique(y), len(labels)
        # Some libraries want classes numbered from 0, without gaps.
        numbered = np.arange(len(self._present))

        def fit(names: np.ndarray, form: tuple[Any, View]) -> None:
            self._model, self._view, self._names = seeded_copy(estimator, seed), form[1], names
            self._model.fit(form[0], names[np.searchsorted(self._present, y)])
            is_coded = np.array_equal(names, numbered)
            if not (is_coded or hasattr(self._model, "classes_") or names.dtype.kind in "OU"):
                raise ValueError("it may take the labels for amounts")
            self.outputs(features.take(slice(_PROBED_ROWS)))

        forms = product([labels[self._present], numbered], _forms(estimator, features, y, True))
        _first_that_works(partial(fit, *each) for each in forms)

    def outputs(self, features: Features) -> BaseOutputs:
        table, probabilities = self._view(features), np.zeros((len(features), self._n_classes))
        probabilities[:, self._present] = class_probabilities(self._model, table, self._names)
        return BaseOutputs(probabilities)
