"""Errors on training rows, beside errors on calibration rows."""

import numpy as np
import plotly.graph_objects as go

from stackcp.arrays import Floats
from stackcp.course.shared.charts import HEIGHT, with_unit
from stackcp.course.shared.source import Source
from stackcp.reporting.charts.style import COLOURS, NEUTRAL, literal, new_figure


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
