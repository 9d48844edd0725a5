"""Why a model answers one row as it does, and how the answer changes along a column."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stackcp.arrays import Floats, Indices
from stackcp.conformal.metrics import widths
from stackcp.conformal.second_level import IntervalLevel, SetLevel
from stackcp.estimators.preprocessing.features import Schema
from stackcp.estimators.stack import Stack
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.explain.shapley import Shares, shapley
from stackcp.tables.table import kind_of

_POINTS, _MOST_CATEGORIES = 41, 12


class Answers(NamedTuple):
    centres: Floats  # (rows, 1) predictions, or (rows, classes) chances
    regions: np.ndarray
    sizes: Floats


@dataclass(frozen=True, eq=False)
class Answerer:
    """A model, and what is asked of it."""

    schema: Schema
    stack: Stack
    level: IntervalLevel | SetLevel
    alpha: float
    side: str = "both"
    allow_empty: bool = True

    @property
    def classes(self) -> np.ndarray | None:
        return self.level.classes if isinstance(self.level, SetLevel) else None

    def __call__(self, frame: pd.DataFrame) -> Answers:
        outputs = self.stack.outputs(self.schema.features(frame))
        if isinstance(self.level, IntervalLevel):
            predictions, limits, _ = self.level.answer(outputs, self.alpha, self.side)
            return Answers(predictions[:, None], limits, widths(limits))
        judgement = self.level.judge(outputs)
        sets = self.level.decide(judgement, self.alpha, self.allow_empty).regions
        return Answers(self.level.chances(judgement), sets, sets.sum(axis=1).astype(float))


def as_tested(analysis: Analysis, turn: int, refit: tuple[Schema, Stack], alpha: float) -> Answerer:
    trial: Any = analysis.trials[turn]
    return Answerer(*refit, trial.level, alpha, allow_empty=analysis.settings.allow_empty)


def cases(analysis: Analysis, positions: Indices) -> pd.DataFrame:
    """These rows of the table, as the model takes them."""
    return analysis.table.frame[list(analysis.settings.predictors)].iloc[positions]


class Reasons(NamedTuple):
    label: Any  # the likeliest, whose chance is explained; None for a number
    centre: Shares | None
    size: Shares | None


def reasons(model: Answerer, case: pd.DataFrame, training: pd.DataFrame) -> Reasons:
    likeliest = 0 if model.classes is None else int(model(case).centres[0].argmax())

    def centre_and_size(frame: pd.DataFrame) -> Floats:
        answers = model(frame)
        return np.column_stack([answers.centres[:, likeliest], answers.sizes])

    label = None if model.classes is None else model.classes[likeliest]
    return Reasons(label, *shapley(centre_and_size, case, training))


def repeats_the_test(analysis: Analysis, row: int, model: Answerer) -> bool:
    """A saved run may come from other versions of the learners, and then refits differently."""
    again = model(cases(analysis, analysis.tested[[row]]))
    tested = analysis.outcome("stacked", model.alpha)
    if model.classes is not None:
        same_label = model.classes[again.centres[0].argmax()] == analysis.predictions[row]
        return bool(same_label and again.sizes[0] == tested.sizes[row])
    noise = 1e-4 * np.ptp(analysis.predictions)
    return np.allclose(again.regions[0], tested.regions[row], rtol=1e-9, atol=noise)


class Along(NamedTuple):
    """One case's answers as one of its cells changes."""

    values: pd.Series  # named as the column
    own: int | None  # the place of the case's own value, unless that is missing
    answers: Answers
    seen: pd.Series  # the column's training values
    classes: np.ndarray | None


def _grid(seen: pd.Series) -> pd.Series:
    """Values that span the column without its wildest, and are of its own sort."""
    if kind_of(seen) == "category":
        return seen.value_counts().index[:_MOST_CATEGORIES].to_series()
    if seen.nunique() <= _POINTS:
        return seen.drop_duplicates()
    ends = seen.quantile([0.005, 0.995], interpolation="nearest").tolist()
    if kind_of(seen) == "date":
        dates = pd.date_range(*ends, periods=_POINTS).to_series()
        return dates.dt.normalize() if (seen == seen.dt.normalize()).all() else dates
    even = pd.Series(np.linspace(ends[0], ends[1], _POINTS))
    # Even steps would pass over most rows of a skewed column.
    dense = seen.quantile(np.linspace(0.05, 0.95, 19), interpolation="nearest")
    return pd.concat([even.round() if (seen % 1 == 0).all() else even, dense])


def along(model: Answerer, case: pd.DataFrame, column: pd.Series) -> Along | None:
    """`column` is of the training rows. None if it holds no value."""
    seen, own = column.dropna(), case[column.name].dropna()
    if seen.empty:
        return None
    if kind_of(seen) == "date" and len(own):
        seen, own = seen.dt.tz_localize(None), own.dt.tz_localize(None)
    values = pd.concat([_grid(seen), own] if len(own) else [_grid(seen)]).drop_duplicates()
    values = values if kind_of(seen) == "category" else values.sort_values()
    values = values.reset_index(drop=True).rename(column.name)
    frame = case.iloc[np.zeros(len(values), dtype=int)].reset_index(drop=True)
    frame[column.name] = values
    place = int((values == own.iloc[0]).argmax()) if len(own) else None
    return Along(values, place, model(frame), seen, model.classes)
