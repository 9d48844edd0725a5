"""The charts that several lessons draw: points with a band or curves, and bars of shares."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import plotly.graph_objects as go

from stackcp.arrays import Floats
from stackcp.course.shared.samples import Band, Sample
from stackcp.course.shared.source import DELIVERIES, Source
from stackcp.reporting.charts.style import COLOURS, MISS, NEUTRAL, name_places, new_figure

HEIGHT = 370  # short enough to sit beside the controls on a projector
_SHOWN = 150
_LINES = [COLOURS[method] for method in ("stacked", "cqr", "split", "cv_plus")]


def with_unit(title: str, source: Source) -> str:
    return f"{title} ({source.unit})" if source.unit else title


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


def curves_chart(
    points: Sample, name: str, curves: Mapping[str, Floats], source: Source
) -> go.Figure:
    figure = new_figure(source.x_title, source.y_title, HEIGHT - 30)
    marker = {"color": NEUTRAL, "size": 9 if len(points.y) < 20 else 6}
    figure.add_scatter(name=name, x=points.x, y=points.y, mode="markers", marker=marker)
    for (title, curve), colour in zip(curves.items(), cycle(_LINES)):
        figure.add_scatter(name=title, x=source.grid, y=curve, mode="lines", line_color=colour)
    return figure.update_traces(hoverinfo="skip")


def share_bars(
    names: Sequence[str],
    shares: Floats,
    mark: tuple[str, float],
    titles: tuple[str, str],
    colour: str = COLOURS["stacked"],
    height: int = HEIGHT,
) -> go.Figure:
    """Shares against a named line. Each is written by its name, where the line cannot hide it."""
    figure = new_figure(*titles, height)
    figure.add_bar(
        x=shares, orientation="h", marker_color=colour, hoverinfo="skip", showlegend=False
    )
    figure.add_scatter(
        name=f"{mark[0]}, {mark[1]:.0%}",
        x=[mark[1]] * 2,
        y=[-0.5, len(names) - 0.5],
        mode="lines",
        line={"color": NEUTRAL, "dash": "dash", "width": 3},
        hoverinfo="skip",
        showlegend=True,
    )
    figure.update_xaxes(tickformat=".0%", range=[0, 1.02], tickvals=[0, 0.5, 1])
    return name_places(figure, names, [f"<br><b>{share:.0%}</b>" for share in shares])
