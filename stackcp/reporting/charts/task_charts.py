"""The charts that differ between tasks. Each task has a subclass."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from stackcp.arrays import Indices
from stackcp.estimators.answers import Request
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.explain.cases import Along
from stackcp.tasks import task_of


@dataclass(frozen=True)
class TaskCharts(ABC):
    analysis: Any

    @abstractmethod
    def sample(
        self, alpha: float, order: str, draw: int, height: int, among: Indices | None = None
    ) -> go.Figure:
        """A sample of test rows, with their regions and their truth."""

    @abstractmethod
    def sizes(self, alpha: float) -> go.Figure:
        """How each method's sizes are distributed."""

    @abstractmethod
    def along(self, found: Along, request: Request, row: int | None = None) -> go.Figure:
        """A case's answer as one column changes. `row` is its place, if it is a test row."""


def charts_for(analysis: Analysis) -> TaskCharts:
    return task_of(analysis.settings).charts(analysis)
