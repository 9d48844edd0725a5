"""The results of a run on a numeric target."""

import dataclasses
import functools
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from stackcp import text
from stackcp.analysis.results import Analysis, Evidence, Words
from stackcp.analysis.settings import Settings
from stackcp.analysis.split import Split
from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal import metrics
from stackcp.conformal.linear import LinearMetaLearner, check_conformity
from stackcp.conformal.ranks import unbounded_limits
from stackcp.conformal.rivals import QuantileCalibration, cv_plus_limits, split_limits
from stackcp.conformal.rows import BaseOutputs
from stackcp.data.table import Table, kind_of
from stackcp.errors import InputError
from stackcp.models.costs import quantile_forest_seconds
from stackcp.models.cqr import QuantileForest, calibration_rows
from stackcp.models.features import Features
from stackcp.models.parallel import Task
from stackcp.models.regressor import StackedConformalRegressor
from stackcp.models.target import TargetScale, numeric_target


def _fit_cqr(
    train: Features, y: Floats, test: Features, seed: int, groups: Indices | None
) -> Evidence:
    forest = QuantileForest(train, y, calibration_rows(len(y)), seed, 1, groups)
    calibration = {f"cqr_{name}": array for name, array in vars(forest.calibration).items()}
    return {**calibration, "cqr_test": forest.quantiles(test)}


class IntervalAnalysis(Analysis):
    methods: ClassVar = {
        "stacked": "Stacked",
        "cqr": "CQR",
        "split": "Split conformal",
        "cv_plus": "CV+",
    }
    rival = "cqr"
    words = Words(
        region="interval",
        plain_region="range",
        truth="true value",
        size="width",
        typical_size="Median width",
        smaller="narrower",
        larger="wider",
        loss="interval score",
        rival="CQR (conformalized quantile regression)",
        comparison_note="The interval score is the mean width plus a penalty for each miss; lower "
        "is better. Split conformal and CV+ use the stack's own learners.",
    )
    figure_formats: ClassVar = {
        "coverage": ("Coverage", text.percent),
        "width_q1": ("Width, 1st quartile", text.number),
        "width_median": ("Median width", text.number),
        "width_q3": ("Width, 3rd quartile", text.number),
        "interval_score": ("Interval score", text.number),
    }

    def __init__(self, table: Table, settings: Settings, split: Split, evidence: Evidence) -> None:
        super().__init__(table, settings, split, evidence)
        scale = TargetScale(settings.log_target, settings.bounds)
        self._target = scale.forward(self.y_train)
        self._scale = scale.with_caps(self.y_train, settings.conformity)
        self._meta_learner = LinearMetaLearner(self.out_of_fold, self._target, settings.conformity)
        self.predictions = self._scale.backward(self._meta_learner.predict(self.test_outputs))
        self._cqr = QuantileCalibration(
            *(evidence[f"cqr_{name}"] for name in ("quantiles", "y", "depths"))
        )

    @staticmethod
    def targets(table: Table, settings: Settings, rows: Indices) -> Floats:
        return table.frame[settings.target].iloc[rows].to_numpy(dtype=float)

    @classmethod
    def training_target(cls, table: Table, settings: Settings, split: Split) -> tuple[Floats, None]:
        check_conformity(settings.conformity)
        if kind_of(table.frame[settings.target]) != "number":
            raise InputError(
                f"The target {settings.target!r} does not hold numbers; choose another target, "
                "set this column's type to number, or predict it as labels."
            )
        y = cls.targets(table, settings, np.r_[split.train, split.test])
        scale = TargetScale(settings.log_target, settings.bounds)
        return scale.forward(numeric_target(y, len(y)))[: len(split.train)], None

    @staticmethod
    def rival_tasks(
        train: Features, y: Floats, test: Features, seed: int, groups: Indices | None
    ) -> list[Task]:
        work = functools.partial(_fit_cqr, train, y, test, seed, groups)
        return [
            Task(
                "Quantile forest for CQR",
                work,
                quantile_forest_seconds(len(y), train.source.shape[1]),
            )
        ]

    @staticmethod
    def estimator_options(settings: Settings) -> tuple[type, dict[str, Any]]:
        names = ("conformity", "bounds", "log_target")
        return StackedConformalRegressor, {name: getattr(settings, name) for name in names}

    @staticmethod
    def typical(sizes: Floats) -> Any:
        return np.median(sizes)

    def _calibration_rows(self, method: str) -> int | None:
        return {"cqr": len(self._cqr.y), "split": int((self.folds == 0).sum())}.get(method)

    def _everything(self) -> Floats:
        return self._scale.backward(unbounded_limits(len(self.y_test)))

    def _regions(self, method: str, alpha: float) -> tuple[Floats, list[str]]:
        cautions: list[str] = []
        if method == "stacked":
            limits, cautions = self._meta_learner.solve(self.test_outputs, alpha)
        elif method == "cqr":
            limits = self._cqr.limits(self.evidence["cqr_test"], alpha)
        else:
            errors, predictions = self._fold_models
            if method == "split":
                limits = split_limits(errors[self.folds == 0], predictions[0], alpha)
            else:
                limits = cv_plus_limits(errors, self.folds, predictions, alpha)
        return self._scale.backward(limits), cautions

    @functools.cached_property
    def _fold_models(self) -> tuple[Floats, Floats]:
        """Each fold's learners, blended with weights from the other folds: errors, predictions."""
        errors, predictions = np.empty(len(self.folds)), []
        for fold, test in enumerate(self.evidence["fold_predictions"]):
            held = self.folds == fold
            blend = LinearMetaLearner(self.out_of_fold.take(~held), self._target[~held], "adaptive")
            errors[held] = np.abs(self._target[held] - blend.predict(self.out_of_fold.take(held)))
            predictions.append(blend.predict(BaseOutputs(test)))
        return errors, np.array(predictions)

    def _judge(
        self, regions: Floats, alpha: float
    ) -> tuple[Mask, Floats, Floats, dict[str, float]]:
        return (
            metrics.covers(regions, self.y_test),
            metrics.widths(regions),
            metrics.interval_scores(regions, self.y_test, alpha),
            dataclasses.asdict(metrics.quality(regions, self.y_test, alpha)),
        )

    def respond(self, outputs: BaseOutputs, alpha: float) -> tuple[Floats, Floats]:
        limits = self._scale.backward(self._meta_learner.solve(outputs, alpha)[0])
        return self._scale.backward(self._meta_learner.predict(outputs))[:, None], metrics.widths(
            limits
        )

    def region_columns(self, regions: Floats, model: Any = None) -> Mapping[str, Any]:
        return {"lower": regions[:, 0], "upper": regions[:, 1]}

    def learner_errors(self) -> tuple[str, Floats, Floats | None]:
        errors = np.column_stack(
            [self.out_of_fold.predictions - self._target[:, None], self._fold_models[0]]
        )
        name = "Root mean squared error" + ", on the log scale" * self.settings.log_target
        return name, np.sqrt((errors**2).mean(axis=0)), self._meta_learner.weights

    def size_sentence(self, alpha: float, unit: str = "") -> str:
        return f"A typical range is {text.amount(self.typical_size('stacked', alpha), unit)} wide."

    def notes(self, alpha: float) -> list[str]:
        ends = zip(self.settings.bounds, self._scale.bounds or (None, None), strict=True)
        return [
            f"Intervals stop at {text.number(cap)}: many training values sit there, and none "
            "beyond. A bound of your own overrides this."
            for known, cap in ends
            if known is None and cap is not None
        ]
