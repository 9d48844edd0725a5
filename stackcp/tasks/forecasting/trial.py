"""One backtest: each test row is answered from what its origin knew."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import pandas as pd

from stackcp.arrays import Floats, Indices
from stackcp.conformal import metrics
from stackcp.conformal.ranks import unbounded_limits
from stackcp.conformal.scale import TargetScale
from stackcp.evaluation.settings import Settings
from stackcp.evaluation.split import Split
from stackcp.evaluation.trial import Rows, Trial
from stackcp.tables.table import Table
from stackcp.tasks.regression.analysis import IntervalTrial


class BacktestEvidence(ABC):
    @abstractmethod
    def trial(self, table: Table, settings: Settings, split: Split) -> "BacktestTrial": ...


class BacktestTrial(Trial[Any]):
    steps: Indices  # of the test rows
    leads: Indices  # how many steps earlier each was forecast

    @property
    def horizon(self) -> int:
        assert self.settings.horizon
        return self.settings.horizon

    def calibration_rows(self, method: str) -> None:
        return None

    def n_scores(self, method: str) -> int:
        """Limits that adapt do not rest on a fixed number of rows, so none is too few."""
        return 10**7


class TotalRecord(NamedTuple):
    """How the ranges of totals fared in the test."""

    tested: int
    covered: int
    spans: int  # how many whole horizons the test holds; totals from other origins overlap these
    typical_width: float


class NumberBacktest(BacktestTrial):
    targets = staticmethod(IntervalTrial.targets)
    scale: TargetScale  # with any bound that the data imply

    def everything(self, rows: Rows) -> Floats:
        return self.scale.backward(unbounded_limits(len(self.y_test[rows])))

    @property
    @abstractmethod
    def baseline_is_seasonal(self) -> bool: ...

    @abstractmethod
    def plain_guesses(self) -> Floats: ...

    @abstractmethod
    def past_errors(self) -> tuple[Indices, Floats]:
        """Rows of the table, from before the test too, and the sizes of their errors."""

    @abstractmethod
    def by_lead(self, alpha: float, side: str = "both") -> pd.DataFrame:
        """The `lead`, and the `rows`, `coverage`, `width_median` and `interval_score` of each."""

    def total_record(self, over: str, alpha: float, side: str = "both") -> TotalRecord | None:
        """None if the test holds no total."""
        return None

    def assumptions(self, alpha: float) -> list[str]:
        return []


def lead_figures(lead: int, limits: Floats, y: Floats, alpha: float, side: str) -> dict[str, Any]:
    """A row of `by_lead`."""
    found = metrics.quality(limits, y, alpha)
    score = found.interval_score
    if side != "both":
        score = float(metrics.quantile_scores(limits, y, alpha, side).mean())
    figures = {
        "coverage": found.coverage,
        "width_median": found.width_median,
        "interval_score": score,
    }
    return {"lead": lead, "rows": len(y), **figures}
