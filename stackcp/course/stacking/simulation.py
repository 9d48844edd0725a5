"""Folds, why they matter, and what they save."""

from typing import Any, NamedTuple

import numpy as np
from sklearn.linear_model import LinearRegression
from sklearn.neighbors import KNeighborsRegressor

from stackcp.arrays import Floats, Indices
from stackcp.conformal import metrics
from stackcp.conformal.baselines import split_limits
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.ranks import rows_needed, unbounded_limits
from stackcp.conformal.scale import TargetScale
from stackcp.conformal.second_level import IntervalLevel
from stackcp.course.shared.samples import Band, Sample
from stackcp.course.shared.source import DELIVERIES, Source
from stackcp.estimators.folds import assign_folds
from stackcp.estimators.parallel import Progress
from stackcp.estimators.stack import Stack, StackPlan

FOLDS, ALPHA = 4, 0.1
LEARNERS = ("Line", "Neighbours")
SIZES, REPEATS = (16, 24, 40, 80), 40


def _learners() -> list[Any]:
    return [LinearRegression(), KNeighborsRegressor(2)]


def _fit(sample: Sample) -> Stack:
    return StackPlan.of(_learners(), "quick", FOLDS, 0, 1).fit(sample.features(), sample.y)


def _second_level(outputs: BaseOutputs, y: Floats) -> IntervalLevel:
    return IntervalLevel(outputs, y, "adaptive", TargetScale())


def base_curves(source: Source = DELIVERIES) -> tuple[Sample, dict[str, Floats]]:
    """Some training rows, and each base learner's predictions along the grid."""
    (train,) = source.parts([60], 0)
    curves = (each.fit(train.X, train.y).predict(source.grid[:, None]) for each in _learners())
    return train, dict(zip(LEARNERS, curves, strict=True))


class Matrix(NamedTuple):
    sample: Sample
    folds: Indices
    predictions: Floats
    blend: Floats
    weights: Floats


def out_of_fold_matrix(source: Source = DELIVERIES) -> Matrix:
    (sample,) = source.parts([12], 0)
    outputs = _fit(sample).out_of_fold
    meta_learner = _second_level(outputs, sample.y)
    folds = assign_folds(sample.features(), sample.y, FOLDS, 0)
    return Matrix(
        sample, folds, outputs.predictions, meta_learner.predict(outputs), meta_learner.weights
    )


def stacked_band(in_sample: bool, source: Source = DELIVERIES) -> Band:
    train, new = source.parts((400, 2_000), 0)
    stack = _fit(train)
    second_level = stack.outputs(train.features()) if in_sample else stack.out_of_fold
    meta_learner = _second_level(second_level, train.y)
    curve, limits = (
        meta_learner.answer(stack.outputs(rows.features()), ALPHA).regions
        for rows in (Sample(source.grid, source.grid), new)
    )
    return Band(source.grid, curve, new, limits)


class SmallSamples(NamedTuple):
    """For each of SIZES: (stacked, split), averaged over the repeats."""

    widths: Floats
    coverages: Floats


def _stacked_and_split(train: Sample, new: Sample) -> Floats:
    rows, stack = len(train.y), _fit(train)
    meta_learner = _second_level(stack.out_of_fold, train.y)
    stacked = meta_learner.answer(stack.outputs(new.features()), ALPHA).regions

    # Split conformal builds the same stack on half of the rows, and calibrates on the rest.
    half, rest = (Sample(train.x[part], train.y[part]) for part in np.split(np.arange(rows), 2))
    split = unbounded_limits(len(new.y))
    if len(rest.y) >= rows_needed(ALPHA):
        stack = _fit(half)
        blend = _second_level(stack.out_of_fold, half.y)
        held, fresh = (blend.predict(stack.outputs(part.features())) for part in (rest, new))
        split = split_limits(np.abs(rest.y - held), fresh, ALPHA)
    return np.array(
        [
            [np.median(metrics.widths(limits)), metrics.covers(limits, new.y).mean()]
            for limits in (stacked, split)
        ]
    )


def small_samples(progress: Progress, source: Source = DELIVERIES) -> SmallSamples:
    repeats = []
    for repeat in range(REPEATS):
        progress(repeat, REPEATS, f"Sample {repeat + 1} of {REPEATS}")
        pool, new = source.parts((max(SIZES), 40), repeat)
        repeats.append(
            [_stacked_and_split(Sample(pool.x[:rows], pool.y[:rows]), new) for rows in SIZES]
        )
    figures = np.array(repeats)
    return SmallSamples(figures[..., 0].mean(axis=0), figures[..., 1].mean(axis=0))
