"""Points round a curve, with a band that should hold them."""

import numpy as np
import plotly.graph_objects as go

from stackcp.course.charts import HEIGHT
from stackcp.course.samples import Band, Sample
from stackcp.course.source import DELIVERIES, Source
from stackcp.reporting.charts.style import COLOURS, MISS, NEUTRAL, new_figure

_SHOWN = 150


def _range_of(source: Source) -> tuple[float, float]:
    if source.own is None:
        return 0, 100
    low, high = source.own.y.min(), source.own.y.max()
    return low - 0.15 * (high - low), high + 0.15 * (high - low)


def band_chart(
    band: Band,
    colour: str = COLOURS["stacked"],
    y_range: tuple[float, float] | None = None,
    *,
    source: Source = DELIVERIES,
) -> go.Figure:
    figure = new_figure(source.x_title, source.y_title, HEIGHT)
    bottom, top = y_range or _range_of(source)
    # An infinite limit is drawn as one beyond the picture's edge.
    low, high = band.curve.clip(2 * bottom - top, 2 * top - bottom).T
    figure.add_scatter(
        name="Interval",
        x=np.r_[band.grid, band.grid[::-1]],
        y=np.r_[low, high[::-1]],
        fill="toself",
        fillcolor=colour,
        opacity=0.35,
        mode="none",
        hoverinfo="skip",
    )
    x, y, covered = band.points.x[:_SHOWN], band.points.y[:_SHOWN], band.covered[:_SHOWN]
    noun = source.noun.capitalize()
    for name, chosen, marker in (
        (f"{noun} inside", covered, {"color": NEUTRAL, "size": 6}),
        (f"{noun} missed", ~covered, {**MISS, "size": 9, "line": {"width": 0}}),
    ):
        figure.add_scatter(
            name=name, x=x[chosen], y=y[chosen], mode="markers", marker=marker, hoverinfo="skip"
        )
    return figure.update_yaxes(range=(bottom, top))


def points_chart(
    points: Sample, y_range: tuple[float, float] | None = None, *, source: Source = DELIVERIES
) -> go.Figure:
    figure = new_figure(source.x_title, source.y_title, HEIGHT)
    figure.add_scatter(
        name=f"One past {source.noun}",
        x=points.x[: 4 * _SHOWN],
        y=points.y[: 4 * _SHOWN],
        mode="markers",
        marker={"color": NEUTRAL, "size": 5},
        hoverinfo="skip",
        showlegend=True,
    )
    return figure.update_yaxes(range=y_range or _range_of(source))
