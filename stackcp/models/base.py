"""What every estimator does with X."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from stackcp.errors import InputError, StackcpWarning
from stackcp.models.features import Features, Schema, as_frame
from stackcp.models.folds import group_name_cautions


class TableEstimator(BaseEstimator):
    def _training_features(self, X: Any) -> Features:
        frame = as_frame(X)
        self._schema = Schema(frame)
        self.n_features_in_ = frame.shape[1]
        if all(isinstance(name, str) for name in frame.columns):
            self.feature_names_in_ = np.asarray(frame.columns, dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        self._fitted_on_array = not hasattr(X, "columns")
        return self._schema.features(frame)

    @staticmethod
    def _check_groups(X: Any, groups: Any) -> None:
        for caution in [] if groups is None else group_name_cautions(as_frame(X), groups):
            warnings.warn(caution, StackcpWarning, stacklevel=3)

    def _new_features(self, X: Any) -> Features:
        check_is_fitted(self)
        frame = as_frame(X)
        if self._fitted_on_array or not hasattr(X, "columns"):
            if frame.shape[1] != self.n_features_in_:
                raise InputError(
                    f"X has {frame.shape[1]} features, but {type(self).__name__} is expecting "
                    f"{self.n_features_in_} features as input."
                )
            frame = frame.set_axis(pd.Index(self._schema.columns), axis=1)
        return self._schema.features(frame)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.input_tags.string = True
        return tags
