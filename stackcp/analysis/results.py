"""A finished run. It answers for any alpha without refitting a learner.

Whatever differs between intervals and label sets is an abstract member of `Analysis` or `Trial`.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd

from stackcp.analysis.evidence import Evidence
from stackcp.analysis.settings import Settings
from stackcp.analysis.split import Split, shortage
from stackcp.analysis.trial import ALL, Rows, Trial
from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.metrics import coverage_band
from stackcp.data.table import Table
from stackcp.models.features import Features
from stackcp.models.model import AnyModel
from stackcp.models.parallel import Progress, Task
from stackcp.models.stack import StackPlan

_REMEMBERED_OUTCOMES = 48


class Marks(NamedTuple):
    """How each test row fared."""

    covered: Mask
    sizes: Floats
    losses: Floats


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
    """The test rows are those of all trials, one trial after another."""

    methods: ClassVar[dict[str, str]]
    rival: ClassVar[str]
    trial_type: ClassVar[type[Trial]]

    def __init__(
        self, table: Table, settings: Settings, fits: Sequence[tuple[Split, Evidence]]
    ) -> None:
        self.table, self.settings = table, settings
        self.trials = [self.trial_type(table, settings, *fit) for fit in fits]
        self.tested: Indices = np.concatenate([trial.split.test for trial in self.trials])
        self.y_test = np.concatenate([trial.y_test for trial in self.trials])
        self.predictions = np.concatenate([trial.predictions for trial in self.trials])
        self.n_train = min(len(trial.y_train) for trial in self.trials)
        self.n_labelled = len(self.trials[0].y_train) + len(self.trials[0].y_test)
        self.findings: dict[str, Any] = {}  # from optional further fits; they are saved too
        self._outcomes: dict[tuple[str, float], Outcome] = {}

    def private_copy(self) -> Self:
        """The same results, with findings of its own."""
        twin = copy.copy(self)
        twin.findings = dict(self.findings)
        return twin

    @property
    def test_rows(self) -> pd.DataFrame:
        return self.table.frame.iloc[self.tested]

    def outcome(self, method: str, alpha: float) -> Outcome:
        if outcome := self._outcomes.get((method, alpha)):
            return outcome
        regions, cautions = self._regions(method, alpha, [ALL] * len(self.trials))
        marks = self._mark(regions, self.y_test, alpha)
        band = coverage_band(alpha, self._n_scores(method), len(self.y_test))
        outcome = Outcome(regions, *marks, self._figures(regions, marks, alpha), band, cautions)
        self._outcomes[method, alpha] = outcome
        for stale in list(self._outcomes)[:-_REMEMBERED_OUTCOMES]:
            self._outcomes.pop(stale, None)
        return outcome

    def typical_size(self, method: str, alpha: float) -> float:
        return float(self.typical(self.outcome(method, alpha).sizes))

    def _n_scores(self, method: str) -> int:
        return min(trial.calibration_rows(method) or self.n_train for trial in self.trials)

    def _regions(
        self, method: str, alpha: float, chosen: Sequence[Rows]
    ) -> tuple[np.ndarray, list[str]]:
        """For the chosen test rows of each trial."""
        pairs, n_scores = list(zip(self.trials, chosen, strict=True)), self._n_scores(method)
        kind = "training" if n_scores == self.n_train else "calibration"
        if too_few := shortage(n_scores, self.n_labelled, alpha, kind):
            parts = [trial.everything(rows) for trial, rows in pairs]
            return self._join(parts), [f"{self.methods[method]}: {too_few}"]
        answers = [trial.regions(method, alpha, rows) for trial, rows in pairs]
        # Trials differ little, so the one with most to say speaks for all.
        cautions = max((cautions for _, cautions in answers), key=len)
        return self._join([regions for regions, _ in answers]), cautions

    def _join(self, regions: list[np.ndarray]) -> np.ndarray:
        return np.concatenate(regions)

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
        """The fit that the rival needs beyond the stack, if any."""

    @abstractmethod
    def fit_model(
        self, rows: Indices, plan: StackPlan, groups: Any, progress: Progress | None
    ) -> AnyModel:
        """The model of these settings, on these rows of the table."""

    @staticmethod
    @abstractmethod
    def typical(sizes: Floats) -> Any:
        """One figure for many sizes."""

    @abstractmethod
    def _mark(self, regions: np.ndarray, y: np.ndarray, alpha: float) -> Marks: ...

    @abstractmethod
    def _figures(self, regions: np.ndarray, marks: Marks, alpha: float) -> dict[str, float]: ...

    @abstractmethod
    def region_columns(
        self, regions: np.ndarray, model: AnyModel | None = None
    ) -> Mapping[str, Any]:
        """Regions as columns of a download. They are this run's, or those of `model`."""
