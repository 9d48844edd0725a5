"""One fit on one split: each method's regions for the test rows, at any alpha."""

from abc import ABC, abstractmethod
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from stackcp.arrays import Floats, Indices
from stackcp.conformal.outputs import BaseOutputs
from stackcp.estimators.answers import Model
from stackcp.estimators.preprocessing.features import Schema
from stackcp.estimators.stack import Stack
from stackcp.evaluation.evidence import Evidence
from stackcp.evaluation.settings import Settings
from stackcp.evaluation.split import Split
from stackcp.tables.table import Table

Rows = Indices | slice
ALL = slice(None)
Facts = TypeVar("Facts")  # the kind of evidence


class LearnerErrors(NamedTuple):
    errors: Floats  # each learner's out-of-fold error, then the stack's
    weights: Floats


class Trial(ABC, Generic[Facts]):
    predictions: np.ndarray

    def __init__(self, table: Table, settings: Settings, split: Split, evidence: Facts) -> None:
        self.settings, self.split, self.evidence = settings, split, evidence
        self.y_train, self.y_test = (
            self.targets(table, settings, rows) for rows in (split.train, split.test)
        )

    @staticmethod
    @abstractmethod
    def targets(table: Table, settings: Settings, rows: Indices) -> np.ndarray:
        """The true values of these rows."""

    @abstractmethod
    def calibration_rows(self, method: str) -> int | None:
        """How many rows the method sets aside, if any."""

    @abstractmethod
    def n_scores(self, method: str) -> int:
        """How many rows set the method's limits."""

    @abstractmethod
    def everything(self, rows: Rows) -> np.ndarray:
        """Regions that rule nothing out."""

    @abstractmethod
    def regions(self, method: str, alpha: float, rows: Rows) -> tuple[np.ndarray, list[str]]:
        """For these of the test rows, with cautions. There must be enough rows for alpha."""

    @abstractmethod
    def learner_errors(self) -> LearnerErrors: ...


class StackTrial(Trial[Evidence]):
    """Of rows in no order: one stack is fitted on the training rows."""

    def n_scores(self, method: str) -> int:
        return self.calibration_rows(method) or len(self.evidence.ranked)

    @abstractmethod
    def centres_and_sizes(self, outputs: BaseOutputs, alpha: float) -> tuple[Floats, Floats]:
        """The stack's numeric answer (rows, any) and its regions' sizes, for other base outputs."""

    @abstractmethod
    def model(self, schema: Schema, stack: Stack) -> Model:
        """The model that was tested, given its stack fitted again."""
