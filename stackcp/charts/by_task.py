"""The charts that differ between intervals and label sets."""

import plotly.graph_objects as go

from stackcp.analysis.results import Analysis
from stackcp.charts import intervals

_SAMPLES = {"regression": intervals.interval_chart}
_SIZES = {"regression": intervals.width_chart}
SIZE_CAPTIONS = {
    "regression": "A box holds the middle half of the widths, and its whiskers the middle 90%. "
    "A tall box means that the width adapts to the row.",
}


def sample_chart(
    analysis: Analysis, alpha: float, order: str = "Prediction", draw: int = 0, height: int = 360
) -> go.Figure:
    return _SAMPLES[analysis.settings.task](analysis, alpha, order, draw, height)


def size_chart(analysis: Analysis, alpha: float) -> go.Figure:
    return _SIZES[analysis.settings.task](analysis, alpha)
