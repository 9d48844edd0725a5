"""Points with the curves that models draw through them, and the errors that are left."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import plotly.graph_objects as go

from stackcp.arrays import Floats
from stackcp.course.charts import HEIGHT
from stackcp.course.samples import Sample
from stackcp.course.source import Source
from stackcp.course.split import Fitted
from stackcp.reporting.charts.style import COLOURS, NEUTRAL, literal, new_figure

_LINES = [COLOURS[method] for method in ("stacked", "cqr", "split", "cv_plus")]


def with_unit(title: str, source: Source) -> str:
    return f"{title} ({source.unit})" if source.unit else title


def curves_chart(
    points: Sample, name: str, curves: Mapping[str, Floats], source: Source
) -> go.Figure:
    figure = new_figure(source.x_title, source.y_title, HEIGHT - 30)
    marker = {"color": NEUTRAL, "size": 9 if len(points.y) < 20 else 6}
    figure.add_scatter(name=name, x=points.x, y=points.y, mode="markers", marker=marker)
    for (title, curve), colour in zip(curves.items(), cycle(_LINES)):
        figure.add_scatter(name=title, x=source.grid, y=curve, mode="lines", line_color=colour)
    return figure.update_traces(hoverinfo="skip")


def scores_chart(fitted: Fitted, curve: Floats, source: Source) -> go.Figure:
    """A stick from each point to its prediction."""
    figure = curves_chart(fitted.rows, "Calibration rows", {"Prediction": curve}, source)
    (x, y), breaks = fitted.rows, np.full(len(fitted.predictions), np.nan)
    return figure.add_scatter(
        name="Score: the stick's length",
        x=np.column_stack([x, x, breaks]).ravel(),
        y=np.column_stack([y, fitted.predictions, breaks]).ravel(),
        mode="lines",
        line={"color": COLOURS["cqr"], "width": 4},
        hoverinfo="skip",
    )


def errors_chart(train: Floats, calibration: Floats, source: Source) -> go.Figure:
    """Two strips of errors, each with its 90th percentile."""
    figure = new_figure(with_unit("Size of the error", source), "", HEIGHT - 70)
    rng = np.random.default_rng(0)
    for place, errors, colour in ((1, train, NEUTRAL), (0, calibration, COLOURS["split"])):
        heights, mark = place + rng.uniform(-0.2, 0.2, len(errors)), np.quantile(errors, 0.9)
        marker = {"color": colour, "size": 6, "opacity": 0.7}
        figure.add_scatter(x=errors, y=heights, mode="markers", marker=marker, hoverinfo="skip")
        line = {"color": COLOURS["stacked"], "width": 3}
        figure.add_shape(type="line", x0=mark, x1=mark, y0=place - 0.3, y1=place + 0.3, line=line)
        figure.add_annotation(
            x=mark,
            y=place + 0.3,
            yanchor="bottom",
            text=f"90th percentile:<br>{literal(source.amount(mark))}",
            font_size=14,
            showarrow=False,
        )
    names = ["Calibration<br>rows", "Training<br>rows"]
    figure.update_yaxes(tickvals=[0, 1], ticktext=names, range=[-0.4, 1.75], showgrid=False)
    return figure.update_layout(showlegend=False, margin_t=10)
