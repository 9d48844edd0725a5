"""The backtest of a target of labels. Each test row is forecast a whole horizon ahead."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stackcp.arrays import Floats, Mask
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.solvers.neighbours import never_empty
from stackcp.conformal.tracking import tracked_sets
from stackcp.estimators.parallel import FitCache, Progress, run_all
from stackcp.estimators.preprocessing.classes import class_codes
from stackcp.evaluation.run import Prepared
from stackcp.evaluation.settings import Settings
from stackcp.evaluation.split import Split
from stackcp.evaluation.trial import LearnerErrors, Rows
from stackcp.forecasting.labels.stream import Stream, block_starts, clock_of, fold_starts, lay_out
from stackcp.tables.table import Table
from stackcp.tasks.classification.analysis import SetTrial
from stackcp.tasks.forecasting.split import problem_of
from stackcp.tasks.forecasting.trial import BacktestEvidence, BacktestTrial

REFITS = 2  # during the test


@dataclass(frozen=True)
class StreamEvidence(BacktestEvidence):
    """The stream's rows are positions in the table, and the test rows are its last."""

    stream: Stream
    outputs: BaseOutputs

    def trial(self, table: Table, settings: Settings, split: Split) -> BacktestTrial:
        return LabelBacktest(table, settings, split, self)


def known_at_first(times: pd.Series, settings: Settings) -> Mask:
    """Which training rows the first test step knows."""
    assert settings.horizon
    return (times <= times.unique()[-settings.horizon]).to_numpy()


def known_classes(table: Table, settings: Settings, split: Split) -> np.ndarray:
    """The labels known at the first test step's origin."""
    known = split.train[known_at_first(table.frame[settings.time].iloc[split.train], settings)]
    return class_codes(SetTrial.targets(table, settings, known), len(known))[0]


def gather(prepared: Prepared, progress: Progress, cache: FitCache) -> StreamEvidence:
    table, settings, split = prepared.table, prepared.settings, prepared.split
    assert settings.horizon
    rows, horizon = np.r_[split.train, split.test], settings.horizon
    frame = table.frame.iloc[rows].reset_index(drop=True)
    layout, classes = problem_of(settings).layout(frame), known_classes(table, settings, split)
    steps = clock_of(layout, frame, horizon).steps
    first, plan = int(steps[len(split.train)]), replace(settings.plan(), n_classes=len(classes))
    y = pd.Index(classes).get_indexer(SetTrial.targets(table, settings, rows))
    starts = np.r_[
        fold_starts(horizon, first, plan.n_folds), block_starts(first, steps[-1] + 1, REFITS)
    ]
    stream, backtest = lay_out(layout, plan, frame, y, horizon, starts)
    outputs = backtest.outputs(
        run_all(backtest.jobs(), plan.n_jobs, progress, cache), stream.anchors
    )
    return StreamEvidence(replace(stream, rows=rows[stream.rows]), outputs)


class StreamTrial(BacktestTrial):
    def __init__(
        self, table: Table, settings: Settings, split: Split, evidence: StreamEvidence
    ) -> None:
        super().__init__(table, settings, split, evidence)
        self.stream, self.clock = evidence.stream, evidence.stream.clock
        self.tested = slice(-len(split.test), None)
        if not np.array_equal(self.stream.rows[self.tested], split.test):
            raise ValueError("the test rows are not the last of the backtest")
        self.steps = self.clock.steps[self.tested]
        self.leads = np.full(len(self.steps), self.clock.horizon)
        self._settled = int(self.clock.origins[self.steps[0]])

    def _judged(self) -> Mask:
        """The rows before the test that the learners predicted, or else all before it."""
        before = self.clock.steps < self.steps[0]
        learned = before & (self.clock.steps >= self.stream.starts[0])
        return learned if learned.any() else before


class LabelBacktest(StreamTrial):
    targets = staticmethod(SetTrial.targets)

    def __init__(
        self, table: Table, settings: Settings, split: Split, evidence: StreamEvidence
    ) -> None:
        super().__init__(table, settings, split, evidence)
        self.classes = known_classes(table, settings, split)
        self._probabilities = evidence.outputs.by_learner(len(self.classes))
        self._chances, self._weights = self.stream.blended(evidence.outputs)
        self.predictions = self.classes[self.chances().argmax(axis=1)]

    def chances(self) -> Floats:
        return self._chances[self.tested]

    def everything(self, rows: Rows) -> Mask:
        return np.ones((len(self.y_test[rows]), len(self.classes)), dtype=bool)

    def regions(self, method: str, alpha: float, rows: Rows) -> tuple[Mask, list[str]]:
        others = {"lac": self._probabilities.mean(axis=1), "baseline": self.stream.anchors}
        chances, settings = others.get(method, self._chances), self.settings
        by_class = settings.by_class and method != "lac"
        sets = tracked_sets(self.clock, chances, self.stream.y, alpha, by_class, self._settled)
        return (sets if settings.allow_empty else never_empty(sets, chances))[self.tested][rows], []

    def learner_errors(self) -> LearnerErrors:
        rows = self._judged()
        guesses = np.column_stack(
            [self._probabilities.argmax(axis=2), self._chances.argmax(axis=1)]
        )
        return LearnerErrors((guesses != self.stream.y[:, None])[rows].mean(axis=0), self._weights)
