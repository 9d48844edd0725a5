"""Stacked conformal prediction for a target of labels."""

import dataclasses
import warnings
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import ClassifierMixin

from stackcp.arrays import Floats, Mask
from stackcp.conformal.neighbours import Judgement, NeighbourMetaLearner, label_sets
from stackcp.conformal.ranks import has_enough_rows
from stackcp.errors import StackcpWarning
from stackcp.models.base import TableEstimator
from stackcp.models.labels import by_learner, class_codes, rare_class_cautions
from stackcp.models.parallel import Progress
from stackcp.models.stack import StackPlan


class StackedConformalClassifier(ClassifierMixin, TableEstimator):
    """A K-fold stack whose nearest-neighbours meta-learner is fully conformalized.

    Parameters
    ----------
    learners : list of str or estimators, optional
        The regressor's names (ridge is a penalized logistic regression here), or scikit-learn
        classifiers.
    n_folds, random_state, effort, n_jobs
        As in `StackedConformalRegressor`.
    by_class : bool
        Cover each class at the target rate (Mondrian), not just all rows on average.

    Attributes
    ----------
    classes_ : array
        The sorted labels: the columns of `predict_set` and `p_values`.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> X, y = load_iris(return_X_y=True)
    >>> model = StackedConformalClassifier(["ridge", "knn"]).fit(X[1:], y[1:])
    >>> model.predict_set(X[:1], alpha=0.05)
    array([[ True, False, False]])
    """

    def __init__(
        self,
        learners: Sequence[Any] | None = None,
        n_folds: int | None = None,
        random_state: int | None = 0,
        *,
        by_class: bool = False,
        effort: str = "quick",
        n_jobs: int | None = -1,
    ) -> None:
        self.learners = learners
        self.n_folds = n_folds
        self.random_state = random_state
        self.by_class = by_class
        self.effort = effort
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Fit on an array or a raw DataFrame. Labels may be text, booleans or numbers."""
        self._check_groups(X, groups)
        return self._fit(X, y, groups, None)

    def _fit(self, X: Any, y: Any, groups: Any, progress: Progress | None) -> Self:
        features = self._training_features(X)
        self.classes_, codes = class_codes(y, len(features))
        self._class_sizes = np.bincount(codes)
        plan = StackPlan.of(
            self.learners, self.effort, self.n_folds, self.random_state, len(codes), self.n_jobs
        )
        plan = dataclasses.replace(plan, n_classes=len(self.classes_))
        self._stack = plan.fit(features, codes, groups, progress)
        probabilities = by_learner(self._stack.out_of_fold.predictions, len(self.classes_))
        self._meta_learner = NeighbourMetaLearner(probabilities, codes, self.by_class)
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_meta_learner")

    def _judge(self, X: Any) -> Judgement:
        features = self._new_features(X)
        predictions = self._stack.outputs(features).predictions
        return self._meta_learner.judge(by_learner(predictions, len(self.classes_)))

    def predict(self, X: Any) -> np.ndarray:
        """The likeliest label of each row."""
        support = self._judge(X).support
        return self.classes_[support.argmax(axis=1)]

    def p_values(self, X: Any) -> Floats:
        """Each label's conformal p-value, (m, classes). A set holds the labels with p > alpha."""
        return self._judge(X).p_values

    def predict_set(self, X: Any, alpha: float = 0.1) -> Mask:
        """Which labels to keep, (m, classes), so that a share alpha of true ones is missed."""
        _, sets, cautions = self._answer(X, alpha)
        if has_enough_rows(
            int(self._class_sizes.sum()), alpha, result="Every set holds every label"
        ):
            for caution in cautions:
                warnings.warn(caution, StackcpWarning, stacklevel=2)
        return sets

    def _answer(self, X: Any, alpha: float) -> tuple[np.ndarray, Mask, list[str]]:
        support, p_values = self._judge(X)
        cautions = (
            rare_class_cautions(self.classes_, self._class_sizes, alpha) if self.by_class else []
        )
        return self.classes_[support.argmax(axis=1)], label_sets(p_values, alpha), cautions
