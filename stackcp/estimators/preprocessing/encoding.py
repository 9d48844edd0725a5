"""Imputation and category encoding, learned from one learner's own training rows."""

from itertools import compress
from typing import Any, Literal

import numpy as np
from sklearn.model_selection import KFold
from sklearn.preprocessing import OneHotEncoder, StandardScaler, TargetEncoder

from stackcp.arrays import Floats
from stackcp.estimators.preprocessing.features import Features

# compact: one column a category, its mean target; quick for forests.
# wide: one-hot columns.  smooth: wide, with outliers pulled in.  plain: wide, in the user's units.
Style = Literal["compact", "wide", "smooth", "plain"]

_MOST_DUMMIES = 30
_ROWS_PER_LEVEL = 20
_FARTHEST = 4.0  # standard deviations


def _with_arrays(transformer: Any) -> Any:
    """Whatever `sklearn.set_config` says."""
    return transformer.set_output(transform="default")


class Encoder:
    def __init__(self, style: Style, for_labels: bool = False) -> None:
        # Labels have no order by which one column could stand for a category.
        self._style = "wide" if for_labels and style == "compact" else style
        self._target_type = "auto" if for_labels else "continuous"

    def fit_transform(self, features: Features, y: np.ndarray) -> Floats:
        numbers, codes = features.numbers, features.codes
        # Filled by hand: on a small fold, SimpleImputer's checks take longer than most fits.
        self._has_gaps = np.isnan(numbers).any(axis=0)
        self._medians = np.nanmedian(np.where(np.isnan(numbers).all(axis=0), 0, numbers), axis=0)
        self._scaler = None
        # Trees work in 32 bits, which would blur columns that are tiny or far from zero.
        if numbers.shape[1] and self._style != "plain":
            self._scaler = _with_arrays(StandardScaler()).fit(self._filled(numbers))

        levels = np.array([len(np.unique(column)) for column in codes.T], dtype=int)
        self._dummies = OneHotEncoder(
            handle_unknown="infrequent_if_exist", max_categories=_MOST_DUMMIES, sparse_output=False
        )
        if self._style != "compact" and codes.shape[1]:
            _with_arrays(self._dummies).fit(codes)

        self._averaged = (levels > _MOST_DUMMIES) | (self._style == "compact")
        means = np.empty((len(y), 0))
        if self._averaged.any():
            self._means = TargetEncoder(
                target_type=self._target_type, cv=KFold(max(2, min(5, len(y))))
            )
            averaged = codes[:, self._averaged]
            means = _with_arrays(self._means).fit(averaged, y).transform(averaged)
            # A rare level's mean gives its rows' targets away, so those are cross-fitted.
            rare = (levels > min(_MOST_DUMMIES, len(y) / _ROWS_PER_LEVEL))[self._averaged]
            if rare.any() and len(y) > 1:
                rare = np.repeat(rare, means.shape[1] // len(rare))
                means[:, rare] = self._means.fit_transform(averaged, y)[:, rare]
        self._n_means = means.shape[1]
        return self._assemble(features, means)

    def transform(self, features: Features) -> Floats:
        means = np.empty((len(features), 0))
        if self._averaged.any():
            means = self._means.transform(features.codes[:, self._averaged])
        return self._assemble(features, means)

    def names(self, features: Features) -> list[str]:
        """Of the matrix's columns. A column of numbers keeps its own."""
        numbers, categories = features.schema.number_names, features.schema.categories
        names = [
            *numbers,
            *(f"{name} is missing" for name in compress(numbers, np.ravel(self._has_gaps))),
        ]
        averaged = list(compress(categories, self._averaged))
        each = self._n_means // max(len(averaged), 1)
        names += [f"{name} (mean{f' {k}' * (each > 1)})" for name in averaged for k in range(each)]
        if self._style == "compact" or not categories:
            return names
        places = [str(place) for place in range(len(categories))]
        columns = list(categories.items())
        for dummy in self._dummies.get_feature_names_out(places):
            place, code = dummy.split("_", 1)
            name, labels = columns[int(place)]
            other = "(missing)" if code.startswith("-") else "(others)"
            names.append(f"{name}={labels[int(code)] if code.isdigit() else other}")
        return names

    def _filled(self, numbers: Floats) -> Floats:
        gaps = np.isnan(numbers)
        return np.hstack([np.where(gaps, self._medians, numbers), gaps[:, self._has_gaps]])

    def _assemble(self, features: Features, means: Floats) -> Floats:
        numbers = self._filled(features.numbers)
        if self._scaler:
            numbers = self._scaler.transform(numbers)
        if self._style == "smooth":
            numbers = numbers.clip(-_FARTHEST, _FARTHEST)
        parts = [numbers, means]
        if self._style != "compact" and features.codes.shape[1]:
            parts.append(self._dummies.transform(features.codes))
        return np.hstack(parts)
