"""Stacked conformal prediction for a numeric target."""

from collections.abc import Sequence
from typing import Any, Self

from sklearn.base import RegressorMixin

from stackcp.arrays import Floats
from stackcp.conformal.bounds import Bounds
from stackcp.conformal.linear import LinearMetaLearner, check_conformity
from stackcp.conformal.spread import Spread, conformal_spread
from stackcp.models.base import TableEstimator
from stackcp.models.parallel import Progress
from stackcp.models.stack import StackPlan
from stackcp.models.target import TargetScale, numeric_target


class StackedConformalRegressor(RegressorMixin, TableEstimator):
    """A K-fold stack whose linear meta-learner is fully conformalized.

    No rows are spent on calibration. Coverage is approximate, and holds on average over new
    rows that are exchangeable with the training rows.

    Parameters
    ----------
    learners : list of str or estimators, optional
        Names (random_forest, extra_trees, catboost, gradient_boosting, ridge, knn,
        neural_network) or scikit-learn regressors. By default, those of the effort.
    n_folds : int, optional
        K. By default, that of the effort.
    conformity : {"adaptive", "paper"}
        The conformity score.
    random_state : int or None
        Fixes the folds and every learner that has no seed of its own.
    effort : {"quick", "paper"}
        "quick" is a forest, CatBoost and ridge on 5 folds. "paper" is a large forest and
        CatBoost's defaults on 10 folds.
    bounds : (float or None, float or None), optional
        Values that the target is known never to pass.
    log_target : bool
        Model the logarithm of a positive, skewed target. Results are in the target's own unit.
    n_jobs : int or None
        How many fits run at once; -1 uses every core. Results do not depend on it.

    Examples
    --------
    >>> from sklearn.datasets import load_diabetes
    >>> X, y = load_diabetes(return_X_y=True, as_frame=True)
    >>> model = StackedConformalRegressor(["ridge", "knn"]).fit(X[:400], y[:400])
    >>> model.predict_interval(X[400:], alpha=0.1).shape
    (42, 2)
    """

    def __init__(
        self,
        learners: Sequence[Any] | None = None,
        n_folds: int | None = None,
        conformity: str = "adaptive",
        random_state: int | None = 0,
        *,
        effort: str = "quick",
        bounds: Bounds | None = None,
        log_target: bool = False,
        n_jobs: int | None = -1,
    ) -> None:
        self.learners = learners
        self.n_folds = n_folds
        self.conformity = conformity
        self.random_state = random_state
        self.effort = effort
        self.bounds = bounds
        self.log_target = log_target
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Fit on an array or a raw DataFrame. Rows with one value of `groups` share a fold."""
        self._check_groups(X, groups)
        return self._fit(X, y, groups, None)

    def _fit(self, X: Any, y: Any, groups: Any, progress: Progress | None) -> Self:
        check_conformity(self.conformity)
        features = self._training_features(X)
        y, scale = numeric_target(y, len(features)), TargetScale(self.log_target, self.bounds)
        target, self._scale = scale.forward(y), scale.with_caps(y, self.conformity)
        plan = StackPlan.of(
            self.learners, self.effort, self.n_folds, self.random_state, len(target), self.n_jobs
        )
        self._stack = plan.fit(features, target, groups, progress)
        self._meta_learner = LinearMetaLearner(self._stack.out_of_fold, target, self.conformity)
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_meta_learner")

    def predict(self, X: Any) -> Floats:
        """The meta-learner's prediction for each row."""
        features = self._new_features(X)
        return self._scale.backward(self._meta_learner.predict(self._stack.outputs(features)))

    def predict_interval(self, X: Any, alpha: float = 0.1) -> Floats:
        """Lower and upper limits (m, 2) that should miss a share alpha of new rows."""
        features = self._new_features(X)
        return self._scale.backward(self._meta_learner.limits(self._stack.outputs(features), alpha))

    def _answer(self, X: Any, alpha: float) -> tuple[Floats, Floats, list[str]]:
        """Predictions, limits and cautions, from one pass through the learners."""
        outputs = self._stack.outputs(self._new_features(X))
        limits, cautions = self._meta_learner.solve(outputs, alpha)
        predictions = self._meta_learner.predict(outputs)
        return self._scale.backward(predictions), self._scale.backward(limits), cautions

    def _spread(self, row: Any) -> Spread:
        spread = conformal_spread(self._meta_learner, self._stack.outputs(self._new_features(row)))
        return spread._replace(limits=self._scale.backward(spread.limits))
