"""The fitted model for labels in time order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.solvers.neighbours import never_empty
from stackcp.conformal.tracking import tracked_sets
from stackcp.estimators.answers import Answers, Request, Sets
from stackcp.estimators.parallel import Progress, run_all
from stackcp.estimators.preprocessing.classes import class_codes
from stackcp.estimators.stack import side_by_side
from stackcp.forecasting.history import FOR_LABELS
from stackcp.forecasting.labels.backtest import Backtest
from stackcp.forecasting.labels.stream import Stream, clock_of, fold_starts, lay_out
from stackcp.forecasting.model import ForecastModel
from stackcp.forecasting.problem import in_time_order

_SETTLED_SHARE = 0.7  # of the history, as in a test: the sets have adapted over the rest


class LabelForecastModel(ForecastModel):
    """Every lead gets the sets of the furthest."""

    history_needed = FOR_LABELS

    def _fit(self, progress: Progress | None) -> None:
        self.classes = class_codes(self.history[self.problem.target], len(self.history))[0]
        self._plan = plan = replace(self._plan, n_classes=len(self.classes))
        n_steps, count = self._n_steps, len(plan.learners)
        self._settled = int(_SETTLED_SHARE * n_steps)
        self._starts = np.r_[fold_starts(self.problem.horizon, n_steps, plan.n_folds), n_steps]
        stream, backtest = self._laid_out(self.history)
        results = run_all(backtest.jobs(keep_last=True), plan.n_jobs, progress)
        self._outputs, self._learners = (
            backtest.outputs(results[:-count], stream.anchors),
            results[-count:],
        )
        training = backtest.training(n_steps)
        self._schema = training[0] if training else None

    @property
    def _n_steps(self) -> int:
        return len(clock_of(self.layout, self.history, 1).origins)

    def _laid_out(
        self, frame: pd.DataFrame, last_known: int | None = None
    ) -> tuple[Stream, Backtest]:
        y = pd.Index(self.classes).get_indexer(frame[self.problem.target])
        return lay_out(
            self.layout, self._plan, frame, y, self.problem.horizon, self._starts, last_known
        )

    def _extended(self, stream: Stream, backtest: Backtest) -> BaseOutputs:
        """With the latest learners' outputs for the rows that the stream has gained."""
        new = slice(len(self._outputs), None)
        chances = np.tile(stream.anchors[new], len(self._learners))
        if self._schema:
            features = self._schema.features(backtest.features.iloc[new])
            chances = side_by_side([each.outputs(features) for each in self._learners]).predictions
        return BaseOutputs.join([self._outputs, BaseOutputs(chances)])

    def _take_in(self, history: pd.DataFrame) -> None:
        self.history = history
        self._starts = np.r_[self._starts, self._n_steps]
        self._outputs = self._extended(*self._laid_out(history))

    def answer_each(self, rows: pd.DataFrame, requests: Sequence[Request]) -> list[Answers]:
        future = self.completed(rows)
        order = in_time_order(future, self.problem.time, self.problem.series)
        frame = pd.concat([self.history, future.iloc[order]], ignore_index=True)
        stream, backtest = self._laid_out(frame, self._n_steps - 1)
        chances, new = (
            stream.blended(self._extended(stream, backtest))[0],
            np.argsort(order) - len(future),
        )
        likeliest, found = self.classes[chances[new].argmax(axis=1)], list[Answers]()
        for request in requests:
            sets = tracked_sets(
                stream.clock, chances, stream.y, request.alpha, self.problem.by_class, self._settled
            )
            sets = never_empty(sets[new], chances[new])
            found.append(
                Sets(likeliest, sets, self.ended(), classes=self.classes, chances=chances[new])
            )
        return found
