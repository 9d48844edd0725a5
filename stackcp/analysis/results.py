"""A finished run. It answers for any alpha without refitting a learner.

Whatever differs between intervals and label sets is an abstract member of `Analysis`.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from stackcp.analysis.settings import Settings
from stackcp.analysis.split import Split, shortage
from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.metrics import coverage_band
from stackcp.conformal.rows import BaseOutputs
from stackcp.data.table import Table
from stackcp.models.features import Features
from stackcp.models.parallel import Task

# All that the fitted models said, as plain arrays. docs/file-format.md lists them.
Evidence = dict[str, np.ndarray]

_REMEMBERED_OUTCOMES = 48


@dataclass(frozen=True)
class Words:
    region: str
    plain_region: str  # for people who have never heard of the other word
    truth: str
    size: str
    typical_size: str
    smaller: str
    larger: str
    loss: str
    rival: str
    comparison_note: str
    size_unit: str = ""  # if it is not the target's


@dataclass(frozen=True)
class Outcome:
    """One method's intervals or sets for the test rows, at one alpha."""

    regions: np.ndarray
    covered: Mask
    sizes: Floats
    losses: Floats
    figures: dict[str, float]
    band: tuple[float, float]  # where a valid method's coverage falls in 95% of samples
    cautions: list[str]

    @property
    def coverage(self) -> float:
        return self.figures["coverage"]

    @property
    def falls_short(self) -> bool:
        """Whether coverage is further below the target than chance usually explains."""
        return self.coverage < self.band[0]


class Analysis(ABC):
    methods: ClassVar[dict[str, str]]
    rival: ClassVar[str]
    words: ClassVar[Words]
    figure_formats: ClassVar[dict[str, tuple[str, Callable[[float], str]]]]
    # Classes are worth checking. A numeric target's extremes are missed by any good method.
    groups_by_truth: ClassVar[bool] = False
    predictions: np.ndarray

    def __init__(self, table: Table, settings: Settings, split: Split, evidence: Evidence) -> None:
        self.table, self.settings, self.split, self.evidence = table, settings, split, evidence
        self.folds: Indices = evidence["folds"]
        self.out_of_fold, self.test_outputs = (
            BaseOutputs(evidence[name], evidence.get(f"{name}_hints"))
            for name in ("out_of_fold", "test")
        )
        self.y_train, self.y_test = (
            self.targets(table, settings, rows) for rows in (split.train, split.test)
        )
        self.findings: dict[str, Any] = {}  # from optional further fits; they are saved too
        self._outcomes: dict[tuple[str, float], Outcome] = {}

    def private_copy(self) -> Self:
        """The same results, with findings of its own."""
        twin = copy.copy(self)
        twin.findings = dict(self.findings)
        return twin

    @property
    def test_rows(self) -> pd.DataFrame:
        return self.table.frame.iloc[self.split.test]

    def outcome(self, method: str, alpha: float) -> Outcome:
        if outcome := self._outcomes.get((method, alpha)):
            return outcome
        n_train, n_test = len(self.y_train), len(self.y_test)
        n_scores = self._calibration_rows(method) or n_train
        kind = "training" if n_scores == n_train else "calibration"
        if too_few := shortage(n_scores, n_train + n_test, alpha, kind):
            regions, cautions = self._everything(), [f"{self.methods[method]}: {too_few}"]
        else:
            regions, cautions = self._regions(method, alpha)
        band = coverage_band(alpha, n_scores, n_test)
        outcome = Outcome(regions, *self._judge(regions, alpha), band, cautions)
        self._outcomes[method, alpha] = outcome
        for stale in list(self._outcomes)[:-_REMEMBERED_OUTCOMES]:
            self._outcomes.pop(stale, None)
        return outcome

    def typical_size(self, method: str, alpha: float) -> float:
        return float(self.typical(self.outcome(method, alpha).sizes))

    @staticmethod
    @abstractmethod
    def targets(table: Table, settings: Settings, rows: Indices) -> np.ndarray:
        """The true values of these rows."""

    @classmethod
    @abstractmethod
    def training_target(
        cls, table: Table, settings: Settings, split: Split
    ) -> tuple[np.ndarray, int | None]:
        """The training rows' checked target, as learners take it, and its number of classes."""

    @staticmethod
    @abstractmethod
    def rival_tasks(
        train: Features, y: np.ndarray, test: Features, seed: int, groups: Indices | None
    ) -> list[Task]:
        """Fits that the rivals need beyond the stack. Each returns more evidence."""

    @staticmethod
    @abstractmethod
    def estimator_options(settings: Settings) -> tuple[type, dict[str, Any]]:
        """The public estimator for this task, and the arguments that only it takes."""

    @staticmethod
    @abstractmethod
    def typical(sizes: Floats) -> Any:
        """One figure for many sizes."""

    @abstractmethod
    def _calibration_rows(self, method: str) -> int | None:
        """How many rows the method sets aside, if any."""

    @abstractmethod
    def _everything(self) -> np.ndarray:
        """Regions that rule nothing out."""

    @abstractmethod
    def _regions(self, method: str, alpha: float) -> tuple[np.ndarray, list[str]]: ...

    @abstractmethod
    def _judge(
        self, regions: np.ndarray, alpha: float
    ) -> tuple[Mask, Floats, Floats, dict[str, float]]:
        """Which rows are covered, their sizes and losses, and the summary figures."""

    @abstractmethod
    def respond(self, outputs: BaseOutputs, alpha: float) -> tuple[Floats, Floats]:
        """The stack's numeric answer (rows, any) and its regions' sizes, for other base outputs."""

    @abstractmethod
    def region_columns(self, regions: np.ndarray, model: Any = None) -> Mapping[str, Any]:
        """Regions as columns of a download. They are this run's, or those of `model`."""

    def region_cautions(self, regions: np.ndarray) -> list[str]:
        """What needs explaining about the regions of new rows."""
        return []

    @abstractmethod
    def learner_errors(self) -> tuple[str, Floats, Floats | None]:
        """The error's name; each learner's out-of-fold error, then the stack's; the weights."""

    @abstractmethod
    def size_sentence(self, alpha: float, unit: str = "") -> str: ...

    @abstractmethod
    def notes(self, alpha: float) -> list[str]:
        """What else a reader of the results should know."""
