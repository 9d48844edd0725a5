"""The charts that differ between intervals and label sets."""

from collections.abc import Callable

import plotly.graph_objects as go

from stackcp.evaluation.analysis import Analysis
from stackcp.tasks.classification import charts as sets
from stackcp.tasks.regression import charts as intervals

_SAMPLES: dict[str, Callable[..., go.Figure]] = {
    "regression": intervals.interval_chart,
    "classification": sets.set_chart,
}
_SIZES: dict[str, Callable[..., go.Figure]] = {
    "regression": intervals.width_chart,
    "classification": sets.set_size_chart,
}
SIZE_CAPTIONS = {
    "regression": "A box holds the middle half of the widths, and its whiskers the middle 90%. "
    "A tall box means that the width adapts to the row.",
    "classification": "One label is a clear answer. An empty set is a miss on purpose.",
}


def sample_chart(
    analysis: Analysis, alpha: float, order: str = "Prediction", draw: int = 0, height: int = 360
) -> go.Figure:
    return _SAMPLES[analysis.settings.task](analysis, alpha, order, draw, height)


def size_chart(analysis: Analysis, alpha: float) -> go.Figure:
    return _SIZES[analysis.settings.task](analysis, alpha)
