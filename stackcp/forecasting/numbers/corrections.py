"""The stack for a series. Its learners predict the first forecast's error, at any lead.

The origins are cut into periods. Each period's forecasts come from learners that were fitted on
what was known when it began, and from a blend that was judged on the periods before it.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.leads import overlap
from stackcp.conformal.outputs import BaseOutputs
from stackcp.estimators.learners.catalogue import label_of
from stackcp.estimators.learners.costs import fit_seconds
from stackcp.estimators.learners.fitting import FittedLearner, fit_learner
from stackcp.estimators.parallel import FitJob, FitKey
from stackcp.estimators.preprocessing.features import Features, Schema
from stackcp.estimators.stack import StackPlan, side_by_side
from stackcp.forecasting.numbers.lags import CLIP, Lags, units
from stackcp.forecasting.numbers.replay import FEWEST_TO_SCORE, Fans, Forecasts

FURTHER_PERIODS = 2  # beyond K, since the test takes about two of them
# Rows to learn from. A series' own short past has nothing to add to the smoothers.
FEWEST_WITH_PREDICTORS, FEWEST_ALONE = 20, 200
_LEADS_A_ROW, _MOST_EXAMPLES = 3, 10_000
_AT_ONCE = 100_000  # forecasts
_BANDS = np.array([2, 4, 9, 25])  # the leads at which the blend gets new weights
_PRIOR_ERRORS = 15  # independent ones, with which a weight is half seen and half assumed
_PRIOR_WEIGHT = 0.7  # of all learners together, where there are predictors; or else none
_HINT_POWER = 0.5  # a forest's idea of its own error is noisy


def fewest_rows(has_predictors: bool) -> int:
    return FEWEST_WITH_PREDICTORS if has_predictors else FEWEST_ALONE


def sample_size(rows: int, horizon: int) -> int:
    """A row's errors at all leads say much the same, so a few of them do."""
    return min(min(_LEADS_A_ROW, horizon) * rows, _MOST_EXAMPLES)


class Fitted(NamedTuple):
    schema: Schema
    learner: FittedLearner
    usual_error: float

    def outputs(self, table: pd.DataFrame) -> BaseOutputs:
        """The hints are one column: how much larger than usual a forest expects the error to be."""
        found = self.learner.outputs(self.schema.features(table))
        hints = None if found.hints is None else found.hints[:, :1] / self.usual_error
        return BaseOutputs(found.predictions, hints)


class Blend(NamedTuple):
    """For each band of leads."""

    weights: Floats  # (bands, learners)
    gains: Floats  # the corrected errors' size, as a share of the first forecast's

    def correlations(self, first: Floats) -> Floats:
        """Between leads. Learners explain what is a row's own, and leave what the leads share."""
        return np.minimum(first / self.gains.mean() ** 2, 1)

    def corrected(self, asked: Forecasts, outputs: BaseOutputs) -> Fans:
        bands, fans = np.searchsorted(_BANDS, asked.leads, side="right"), asked.fans
        shifts = (outputs.predictions * self.weights[bands]).sum(axis=1)
        factors = self.gains[bands]
        if outputs.hints is not None:
            factors = factors * outputs.hints[:, 0].clip(0.2, 5) ** _HINT_POWER
        return Fans(fans.centres + shifts * units(fans), fans.below * factors, fans.above * factors)


@dataclass(frozen=True)
class Corrections:
    lags: Lags
    plan: StackPlan
    has_predictors: bool

    @cached_property
    def _grid(self) -> tuple[Indices, Indices]:
        """The row and the lead of every past forecast."""
        rows, columns = np.indices((len(self.lags.panel.y), self.lags.panel.horizon))
        return rows, columns + 1

    @cached_property
    def first(self) -> Forecasts:
        """In arrays (rows, leads)."""
        return self.lags.of_rows(*self._grid)

    @cached_property
    def targets(self) -> Floats:
        """NaN where the first forecast knew too little."""
        panel, first = self.lags.panel, self.first
        errors = ((panel.y[:, None] - first.fans.centres) / units(first.fans)).clip(-CLIP, CLIP)
        return np.where(panel.known[first.origins, first.series] >= FEWEST_TO_SCORE, errors, np.nan)

    def can_learn(self, origin: int) -> bool:
        rows = np.searchsorted(self.lags.panel.steps, origin, side="right")
        return int((~np.isnan(self.targets[:rows, 0])).sum()) >= fewest_rows(self.has_predictors)

    @cached_property
    def starts(self) -> list[int]:
        """The first origin of each period in which the learners have enough to go by."""
        end, count = self.lags.panel.shape[0] - 1, self.plan.n_folds + FURTHER_PERIODS + 1
        even = np.unique(np.linspace(0, end, count, endpoint=False).astype(int)).tolist()
        return [start for start in even if self.can_learn(start)]

    def period(self, place: int) -> Mask:
        end = [*self.starts, self.lags.panel.shape[0]][place + 1]
        return (self.starts[place] <= self.first.origins) & (self.first.origins < end)

    def tables(self, chosen: Mask) -> Iterator[pd.DataFrame]:
        """The features of these past forecasts, some at a time."""
        rows, leads = (each[chosen] for each in self._grid)
        for part in np.array_split(np.arange(len(rows)), len(rows) // _AT_ONCE + 1):
            yield self.lags.features(
                self.lags.given.iloc[rows[part]], self.lags.of_rows(rows[part], leads[part])
            )

    def examples(self, origin: int) -> tuple[Schema, Features, Floats]:
        """A sample of the errors known by then."""
        known = ~np.isnan(self.targets) & (self.lags.panel.steps <= origin)[:, None]
        wanted = self.sample_size(origin)
        chosen = known & (
            np.random.default_rng(self.plan.seed).random(known.shape) * known.sum() < wanted
        )
        table = pd.concat(self.tables(chosen), ignore_index=True)
        schema = Schema(table)
        return schema, schema.features(table), self.targets[chosen]

    def _fit(self, learner: Any, origin: int) -> Fitted:
        schema, features, y = self.examples(origin)
        fitted = fit_learner(learner, self.plan.effort, self.plan.seed, features, y)
        return Fitted(schema, fitted, max(float(np.abs(y).mean()), 1e-9))

    def _answer(self, learner: Any, place: int) -> BaseOutputs:
        if not (chosen := self.period(place)).any():
            return BaseOutputs(np.empty((0, 1)))
        fitted = self._fit(learner, self.starts[place])
        return BaseOutputs.join([fitted.outputs(table) for table in self.tables(chosen)])

    def sample_size(self, origin: int) -> int:
        rows = int(np.searchsorted(self.lags.panel.steps, origin, side="right"))
        return sample_size(rows, self.lags.panel.horizon)

    def _seconds(self, learner: Any, origin: int) -> float:
        shape = self.sample_size(origin), self.lags.given.shape[1] + 10
        return fit_seconds(learner, self.plan.effort, *shape, None)

    def jobs(self) -> list[FitJob]:
        """For each period, each learner's outputs."""
        plan = self.plan
        return [
            FitJob(
                FitKey(learner, place, plan.n_folds, plan.effort),
                f"{label_of(learner)}, period {place + 1} of {len(self.starts)}",
                partial(self._answer, learner, place),
                self._seconds(learner, start),
            )
            for (place, start), learner in itertools.product(enumerate(self.starts), plan.learners)
        ]

    def final_jobs(self) -> list[FitJob]:
        """Each learner, fitted on the whole history."""
        last = self.lags.panel.shape[0] - 1
        return [
            FitJob(
                FitKey(each),
                f"{label_of(each)}, all rows",
                partial(self._fit, each, last),
                self._seconds(each, last),
            )
            for each in (self.plan.learners if self.can_learn(last) else ())
        ]

    def _blend(self, predictions: Floats, origin: int) -> Blend:
        """From the learners' predictions of errors that were known by then."""
        count, panel = len(self.plan.learners), self.lags.panel
        known = ~np.isnan(self.targets + predictions[..., 0]) & (panel.steps <= origin)[:, None]
        bands = np.searchsorted(_BANDS, panel.leads, side="right")
        prior = np.full(count, _PRIOR_WEIGHT * self.has_predictors / count)
        blend = Blend(np.zeros((bands[-1] + 1, count)), np.ones(bands[-1] + 1))
        for band in np.unique(bands):
            chosen, leads = known & (bands == band), panel.leads[bands == band]
            x, y = predictions[chosen], self.targets[chosen]
            # The prior counts for as many errors as it takes to make so many independent ones.
            prior_rows = _PRIOR_ERRORS * np.sqrt(overlap(leads)).sum()
            root = np.linalg.cholesky(x.T @ x + prior_rows / count * np.eye(count))
            moments = np.linalg.solve(root, x.T @ y + prior_rows / count * prior)
            blend.weights[band] = weights = nnls(root.T, moments)[0]
            left, whole = (np.abs(each).sum() + 0.3 * prior_rows for each in (y - x @ weights, y))
            blend.gains[band] = min(left / whole, 1)
        return blend

    def assemble(self, results: list[BaseOutputs]) -> "Corrected":
        """From the results of `jobs`."""
        count, first = len(self.plan.learners), self.first
        predictions = np.full((*self.targets.shape, count), np.nan)
        fans = Fans(*(each.copy() for each in first.fans))
        own = self.lags.first.correlations
        correlations = own.copy()
        for place, start in enumerate(self.starts):
            chosen, outputs = (
                self.period(place),
                side_by_side(results[place * count : (place + 1) * count]),
            )
            asked = self.lags.of_rows(*(each[chosen] for each in self._grid))
            blend = self._blend(predictions, start)
            correlations[start:] = blend.correlations(own[start:])
            for whole, part in zip(fans, blend.corrected(asked, outputs), strict=True):
                whole[chosen] = part
            predictions[chosen] = outputs.predictions
        blend = self._blend(predictions, len(own))
        correlations[-1] = blend.correlations(own[-1])
        return Corrected(fans, correlations, predictions, blend)


class Corrected(NamedTuple):
    fans: Fans  # (rows, leads)
    correlations: Floats  # (origins, series)
    predictions: Floats  # (rows, leads, learners); NaN before the first period
    blend: Blend  # judged on the whole history
