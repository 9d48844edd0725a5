"""The results of a run on a target of labels."""

import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.baselines import aps_scores, commonest_labels, lac_scores, split_sets
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.second_level import SetLevel
from stackcp.conformal.solvers.neighbours import never_empty
from stackcp.errors import InputError
from stackcp.estimators.model import AnyModel, fit_sets, gives_sets
from stackcp.estimators.parallel import FitJob, Progress
from stackcp.estimators.preprocessing.classes import class_codes
from stackcp.estimators.preprocessing.features import Features
from stackcp.estimators.stack import Roles, StackPlan
from stackcp.evaluation.analysis import Analysis, Marks
from stackcp.evaluation.evidence import Evidence
from stackcp.evaluation.settings import Settings
from stackcp.evaluation.split import Split
from stackcp.evaluation.trial import LearnerErrors, Rows, StackTrial
from stackcp.tables.table import Table, kind_of
from stackcp.text import label_text

_FEWEST_TO_JUDGE, _IDENTIFIER_SHARE = 10, 0.9


def size_shares(sizes: Floats) -> Floats:
    """The shares of sets with no label, one, two, and more."""
    return np.bincount(np.minimum(sizes, 3).astype(int), minlength=4) / len(sizes)


def set_columns(sets: Mask, classes: np.ndarray) -> dict[str, Any]:
    names = np.array([label_text(label) for label in classes])
    return {"set": [" | ".join(names[kept]) for kept in sets], "set_size": sets.sum(axis=1)}


class SetTrial(StackTrial):
    def __init__(self, table: Table, settings: Settings, split: Split, evidence: Evidence) -> None:
        super().__init__(table, settings, split, evidence)
        self.classes, self._codes = class_codes(self.y_train, len(self.y_train))
        self._probabilities = evidence.out_of_fold.by_learner(len(self.classes))
        self.level = SetLevel(
            evidence.out_of_fold.take(evidence.ranked),
            self._codes[evidence.ranked],
            self.classes,
            settings.by_class,
        )
        self._judgement = self.level.judge(evidence.test)
        self.predictions = self.level.likeliest(self._judgement)

    @staticmethod
    def targets(table: Table, settings: Settings, rows: Indices) -> np.ndarray:
        labels = table.frame[settings.target].iloc[rows]
        # Rows without a label have turned whole numbers into floats.
        whole = labels.dtype == float and (labels % 1 == 0).all()
        return labels.to_numpy(dtype="int64" if whole else None)

    def calibration_rows(self, method: str) -> int | None:
        return int((self.evidence.folds == 0).sum()) if method in ("lac", "aps") else None

    def everything(self, rows: Rows) -> Mask:
        return np.ones((len(self.y_test[rows]), len(self.classes)), dtype=bool)

    def regions(self, method: str, alpha: float, rows: Rows) -> tuple[Mask, list[str]]:
        if method == "stacked":
            _, sets, cautions = self.level.decide(self._judgement, alpha, self.settings.allow_empty)
            return sets[rows], cautions
        if method == "pooled":
            pooled = replace(self.evidence.test.take(rows), strata=None)
            return self.level.answer(pooled, alpha, self.settings.allow_empty)[1:]
        if method == "baseline":
            sizes = np.bincount(self._codes[self.evidence.ranked])
            # To cover each class without a model takes every label.
            return self.everything(rows) & (
                commonest_labels(sizes, alpha) | self.settings.by_class
            ), []
        held, rng = self.evidence.folds == 0, np.random.default_rng(self.settings.seed)
        new = BaseOutputs(self.evidence.fold_predictions[0]).by_learner(len(self.classes))
        calibration, test = (
            lac_scores(mean) if method == "lac" else aps_scores(mean, rng.uniform(size=len(mean)))
            for mean in (self._probabilities[held].mean(axis=1), new.mean(axis=1))
        )
        sets = split_sets(calibration, self._codes[held], test[rows], alpha)
        return sets if self.settings.allow_empty else never_empty(sets, -test[rows]), []

    def chances(self) -> Floats:
        return self.level.chances(self._judgement)

    def centres_and_sizes(self, outputs: BaseOutputs, alpha: float) -> tuple[Floats, Floats]:
        judgement = self.level.judge(outputs)
        sets = self.level.decide(judgement, alpha, self.settings.allow_empty).regions
        return judgement.support, sets.sum(axis=1).astype(float)

    def learner_errors(self) -> LearnerErrors:
        wrong = (self._probabilities.argmax(axis=2) != self._codes[:, None]).mean(axis=0)
        return LearnerErrors(np.r_[wrong, self.level.error_rate], self.level.weights)


class SetAnalysis(Analysis):
    methods: ClassVar = {"stacked": "Stacked", "lac": "LAC", "aps": "APS"}
    rival = "lac"
    trial_type = SetTrial
    trials: list[SetTrial]  # type: ignore[assignment]

    @functools.cached_property
    def classes(self) -> np.ndarray:
        """The labels that any trial learned."""
        return np.unique(np.concatenate([trial.classes for trial in self.trials]))

    @functools.cached_property
    def chances(self) -> Floats:
        """Each test row's probability of each class."""
        return self._join([trial.chances() for trial in self.trials])

    def codes(self, labels: np.ndarray) -> Indices:
        """Places among the classes; -1 for a label that no training row has."""
        return pd.Index(self.classes).get_indexer(labels)

    @classmethod
    def training_target(cls, table: Table, settings: Settings, split: Split) -> tuple[Indices, int]:
        if kind_of(table.frame[settings.target]) == "date":
            raise InputError(f"The target {settings.target!r} holds dates; choose another.")
        labels = SetTrial.targets(table, settings, split.train)
        classes, codes = class_codes(labels, len(labels))
        if len(codes) >= _FEWEST_TO_JUDGE and len(classes) > _IDENTIFIER_SHARE * len(codes):
            raise InputError(
                f"Nearly every row has its own value of {settings.target!r}, so there are no "
                "labels to learn; predict it as a number if it is one, or choose another target."
            )
        return codes, len(classes)

    @staticmethod
    def rival_tasks(
        train: Features, y: np.ndarray, test: Features, seed: int, roles: Roles
    ) -> list[FitJob]:
        return []

    def fit_model(
        self, rows: Indices, plan: StackPlan, groups: Any, progress: Progress | None
    ) -> AnyModel:
        table, settings = self.table, self.settings
        frame = table.frame[list(settings.predictors)].iloc[rows]
        labels = SetTrial.targets(table, settings, rows)
        return fit_sets(frame, labels, plan, settings.by_class, groups, progress)

    @staticmethod
    def typical(sizes: Floats) -> Any:
        return np.mean(sizes)

    def _join(self, regions: list[np.ndarray]) -> np.ndarray:
        widened = [np.zeros((len(sets), len(self.classes)), dtype=sets.dtype) for sets in regions]
        for trial, sets, wide in zip(self.trials, regions, widened, strict=True):
            wide[:, self.codes(trial.classes)] = sets
        return np.concatenate(widened)

    def _mark(self, regions: Mask, y: np.ndarray, alpha: float) -> Marks:
        codes, sizes = self.codes(y), regions.sum(axis=1).astype(float)
        return Marks(regions[np.arange(len(regions)), codes] & (codes >= 0), sizes, None)

    def _figures(self, regions: Mask, marks: Marks, alpha: float) -> dict[str, float]:
        empty, single = size_shares(marks.sizes)[:2].tolist()
        return {
            "coverage": float(marks.covered.mean()),
            "size_mean": float(marks.sizes.mean()),
            "single_share": single,
            "empty_share": empty,
        }

    def region_columns(self, regions: Mask, model: AnyModel | None = None) -> Mapping[str, Any]:
        classes = model.level.classes if model and gives_sets(model) else self.classes
        return set_columns(regions, classes)
