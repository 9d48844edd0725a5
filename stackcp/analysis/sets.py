"""The results of a run on a target of labels."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.analysis.results import Analysis, Evidence, Words
from stackcp.analysis.settings import Settings
from stackcp.analysis.split import Split
from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.neighbours import NeighbourMetaLearner, label_sets
from stackcp.conformal.rivals import aps_scores, lac_scores, split_sets
from stackcp.conformal.rows import BaseOutputs
from stackcp.data.table import Table, kind_of
from stackcp.errors import InputError
from stackcp.models.classifier import StackedConformalClassifier
from stackcp.models.features import Features, label_text
from stackcp.models.labels import by_learner, class_codes, rare_class_cautions
from stackcp.models.parallel import Task

SIZE_NAMES = ("no answer", "one answer", "two", "three or more")
_FEWEST_TO_JUDGE, _IDENTIFIER_SHARE = 10, 0.9


def size_shares(sizes: Floats) -> Floats:
    """The share of sets of each size in SIZE_NAMES."""
    return np.bincount(np.minimum(sizes, 3).astype(int), minlength=4) / len(sizes)


class SetAnalysis(Analysis):
    methods: ClassVar = {"stacked": "Stacked", "lac": "LAC", "aps": "APS"}
    rival = "lac"
    groups_by_truth = True
    words = Words(
        region="set",
        plain_region="shortlist",
        truth="true label",
        size="size",
        typical_size="Mean set size",
        smaller="smaller",
        larger="larger",
        loss="",
        size_unit="answers",
        rival="LAC (split conformal sets of the likeliest labels)",
        comparison_note="LAC and APS use the stack's own learners, and calibrate on one fold. LAC "
        "aims at small sets; APS spends larger ones on hard rows.",
    )
    figure_formats: ClassVar = {
        "coverage": ("Coverage", text.percent),
        "size_mean": ("Mean set size", text.number),
        "single_share": ("One label", text.percent),
        "empty_share": ("Empty", text.percent),
    }

    def __init__(self, table: Table, settings: Settings, split: Split, evidence: Evidence) -> None:
        super().__init__(table, settings, split, evidence)
        self.classes, self._codes = class_codes(self.y_train, len(self.y_train))
        self.test_codes = pd.Index(self.classes).get_indexer(self.y_test)  # -1 if never seen
        self._probabilities = by_learner(self.out_of_fold.predictions, len(self.classes))
        self._meta_learner = NeighbourMetaLearner(
            self._probabilities, self._codes, settings.by_class
        )
        self._judgement = self._meta_learner.judge(
            by_learner(self.test_outputs.predictions, len(self.classes))
        )
        self.predictions = self.classes[self._judgement.support.argmax(axis=1)]

    @staticmethod
    def targets(table: Table, settings: Settings, rows: Indices) -> np.ndarray:
        labels = table.frame[settings.target].iloc[rows]
        # Rows without a label have turned whole numbers into floats.
        whole = labels.dtype == float and (labels % 1 == 0).all()
        return labels.to_numpy(dtype="int64" if whole else None)

    @classmethod
    def training_target(cls, table: Table, settings: Settings, split: Split) -> tuple[Indices, int]:
        if kind_of(table.frame[settings.target]) == "date":
            raise InputError(f"The target {settings.target!r} holds dates; choose another.")
        classes, codes = class_codes(cls.targets(table, settings, split.train), len(split.train))
        if len(codes) >= _FEWEST_TO_JUDGE and len(classes) > _IDENTIFIER_SHARE * len(codes):
            raise InputError(
                f"Nearly every row has its own value of {settings.target!r}, so there are no "
                "labels to learn; predict it as a number if it is one, or choose another target."
            )
        return codes, len(classes)

    @staticmethod
    def rival_tasks(
        train: Features, y: np.ndarray, test: Features, seed: int, groups: Indices | None
    ) -> list[Task]:
        return []

    @staticmethod
    def estimator_options(settings: Settings) -> tuple[type, dict[str, Any]]:
        return StackedConformalClassifier, {"by_class": settings.by_class}

    @staticmethod
    def typical(sizes: Floats) -> Any:
        return np.mean(sizes)

    def _calibration_rows(self, method: str) -> int | None:
        return None if method == "stacked" else int((self.folds == 0).sum())

    def _everything(self) -> Mask:
        return np.ones((len(self.y_test), len(self.classes)), dtype=bool)

    def _regions(self, method: str, alpha: float) -> tuple[Mask, list[str]]:
        if method == "stacked":
            cautions = rare_class_cautions(self.classes, np.bincount(self._codes), alpha)
            return label_sets(
                self._judgement.p_values, alpha
            ), cautions if self.settings.by_class else []
        held, rng = self.folds == 0, np.random.default_rng(self.settings.seed)
        new = by_learner(self.evidence["fold_predictions"][0], len(self.classes))
        calibration, test = (
            lac_scores(mean) if method == "lac" else aps_scores(mean, rng.uniform(size=len(mean)))
            for mean in (self._probabilities[held].mean(axis=1), new.mean(axis=1))
        )
        return split_sets(calibration, self._codes[held], test, alpha), []

    def _judge(self, regions: Mask, alpha: float) -> tuple[Mask, Floats, Floats, dict[str, float]]:
        covered = regions[np.arange(len(regions)), self.test_codes] & (self.test_codes >= 0)
        sizes = regions.sum(axis=1).astype(float)
        empty, single = size_shares(sizes)[:2].tolist()
        figures = {"coverage": float(covered.mean()), "size_mean": float(sizes.mean())}
        return covered, sizes, sizes, {**figures, "single_share": single, "empty_share": empty}

    def respond(self, outputs: BaseOutputs, alpha: float) -> tuple[Floats, Floats]:
        support, p_values = self._meta_learner.judge(
            by_learner(outputs.predictions, len(self.classes))
        )
        return support, label_sets(p_values, alpha).sum(axis=1).astype(float)

    def region_columns(self, regions: Mask, model: Any = None) -> Mapping[str, Any]:
        names = np.array(
            [label_text(label) for label in (model.classes_ if model else self.classes)]
        )
        return {
            "set": [" | ".join(names[kept]) for kept in regions],
            "set_size": regions.sum(axis=1),
        }

    def region_cautions(self, regions: Mask) -> list[str]:
        if not (empty := int((~regions.any(axis=1)).sum())):
            return []
        return [
            f"{text.count(empty, 'set is', 'sets are')} empty: the model is least sure of those "
            "rows. A higher coverage target fills them."
        ]

    def learner_errors(self) -> tuple[str, Floats, Floats | None]:
        wrong = (self._probabilities.argmax(axis=2) != self._codes[:, None]).mean(axis=0)
        return (
            "Share of rows given the wrong label",
            np.r_[wrong, self._meta_learner.error_rate],
            None,
        )

    def size_sentence(self, alpha: float, unit: str = "") -> str:
        shares = size_shares(self.outcome("stacked", alpha).sizes)
        parts = [
            f"{SIZE_NAMES[size]} for {max(shares[size], 0.01):.0%}"
            for size in (1, 2, 3, 0)
            if shares[size]
        ]
        first = parts[0].replace("two", "two answers").replace("more", "more answers")
        return f"It gives {text.listing([f'{first} of cases', *parts[1:]])}."

    def notes(self, alpha: float) -> list[str]:
        found = [self.size_sentence(alpha)]
        if empty := int((self.outcome("stacked", alpha).sizes == 0).sum()):
            found.append(
                f"{text.count(empty, 'set is', 'sets are')} empty, and counted as missed. The "
                "model spends its allowed misses on the rows that it is least sure of; a higher "
                "coverage target fills them."
            )
        if len(unseen := self.y_test[self.test_codes < 0]):
            names = text.listing([repr(label_text(label)) for label in pd.unique(unseen)])
            found.append(
                f"No training row is labelled {names}, so {text.count(len(unseen), 'test row')} "
                "could not be covered."
            )
        return found
