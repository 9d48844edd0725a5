"""A finished run. It answers for any alpha without refitting a learner."""

import functools
from dataclasses import dataclass

import numpy as np

from stackcp.analysis.settings import Settings
from stackcp.analysis.split import Split, shortage
from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal import metrics
from stackcp.conformal.linear import LinearMetaLearner
from stackcp.conformal.ranks import unbounded_limits
from stackcp.conformal.rivals import QuantileCalibration, cv_plus_limits, split_limits
from stackcp.conformal.rows import BaseOutputs
from stackcp.data.table import Table
from stackcp.models.target import TargetScale

METHODS = {"stacked": "Stacked", "cqr": "CQR", "split": "Split conformal", "cv_plus": "CV+"}


@dataclass(frozen=True)
class Evidence:
    """All that the fitted models said, as plain arrays on the models' scale."""

    folds: Indices
    out_of_fold: BaseOutputs
    test: BaseOutputs
    fold_predictions: Floats  # (folds, test rows, learners)
    cqr: QuantileCalibration
    test_quantiles: Floats


@dataclass(frozen=True)
class Outcome:
    """One method's intervals for the test rows at one alpha."""

    limits: Floats
    covered: Mask
    sizes: Floats
    quality: metrics.Quality
    band: tuple[float, float]  # where a valid method's coverage falls in 95% of samples
    cautions: list[str]


class Analysis:
    def __init__(self, table: Table, settings: Settings, split: Split, evidence: Evidence) -> None:
        self.table, self.settings, self.split, self.evidence = table, settings, split, evidence
        y = table.frame[settings.target].to_numpy(dtype=float, na_value=np.nan)
        self.y_train, self.y_test = y[split.train], y[split.test]
        scale = TargetScale(settings.log_target, settings.bounds)
        self._target = scale.forward(self.y_train)
        self.scale = scale.with_caps(self.y_train, settings.conformity)
        self.meta_learner = LinearMetaLearner(
            evidence.out_of_fold, self._target, settings.conformity
        )
        self.predictions = self.scale.backward(self.meta_learner.predict(evidence.test))
        self.outcome = functools.lru_cache(maxsize=64)(self._outcome)

    def _outcome(self, method: str, alpha: float) -> Outcome:
        n_train, n_test = len(self.y_train), len(self.y_test)
        set_aside = {
            "cqr": len(self.evidence.cqr.y),
            "split": int((self.evidence.folds == 0).sum()),
        }
        n_scores = set_aside.get(method, n_train)
        kind = "calibration" if method in set_aside else "training"
        if too_few := shortage(n_scores, n_train + n_test, alpha, kind):
            limits, cautions = unbounded_limits(n_test), [f"{METHODS[method]}: {too_few}"]
        elif method == "stacked":
            limits, cautions = self.meta_learner.solve(self.evidence.test, alpha)
        else:
            limits, cautions = self._rival_limits(method, alpha), []
        limits = self.scale.backward(limits)
        return Outcome(
            limits,
            metrics.covers(limits, self.y_test),
            metrics.widths(limits),
            metrics.quality(limits, self.y_test, alpha),
            metrics.coverage_band(alpha, n_scores, n_test),
            cautions,
        )

    def _rival_limits(self, method: str, alpha: float) -> Floats:
        if method == "cqr":
            return self.evidence.cqr.limits(self.evidence.test_quantiles, alpha)
        errors, predictions = self._fold_models
        if method == "split":
            return split_limits(errors[self.evidence.folds == 0], predictions[0], alpha)
        return cv_plus_limits(errors, self.evidence.folds, predictions, alpha)

    @functools.cached_property
    def _fold_models(self) -> tuple[Floats, Floats]:
        """Each fold's learners, blended with weights from the other folds: errors, predictions."""
        folds, base = self.evidence.folds, BaseOutputs(self.evidence.out_of_fold.predictions)
        errors, predictions = np.empty(len(folds)), []
        for fold, test in enumerate(self.evidence.fold_predictions):
            held = folds == fold
            blend = LinearMetaLearner(base.take(~held), self._target[~held], "adaptive")
            errors[held] = np.abs(self._target[held] - blend.predict(base.take(held)))
            predictions.append(blend.predict(BaseOutputs(test)))
        return errors, np.array(predictions)
