"""The zones, and the width of the intervals in each."""

import numpy as np
import plotly.graph_objects as go

from stackcp import text
from stackcp.arrays import Floats
from stackcp.course.groups.simulation import Zones
from stackcp.course.shared.charts import HEIGHT
from stackcp.course.shared.source import Source
from stackcp.reporting.charts.style import COLOURS, NEUTRAL, name_places, new_figure


def with_edges(figure: go.Figure, edges: Floats) -> go.Figure:
    line = {"color": NEUTRAL, "dash": "dot", "width": 1}
    shared = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": line}
    shapes = [shared | {"x0": edge, "x1": edge} for edge in edges]
    for first in shapes[:1]:
        first |= {"name": "Zone edge", "showlegend": True}
    return figure.update_layout(shapes=shapes)


def width_bars(before: Zones, after: Zones, source: Source) -> go.Figure:
    figure = new_figure(
        "Median width" + f" ({source.unit})" * bool(source.unit), f"Zone: {source.x_title}", HEIGHT
    )
    for name, zones, colour in (
        ("All zones together", before, NEUTRAL),
        ("Each zone covered", after, COLOURS["stacked"]),
    ):
        finite = np.isfinite(zones.widths)
        figure.add_bar(
            name=name,
            x=np.where(finite, zones.widths, 0),
            text=[text.number(each) if np.isfinite(each) else "infinite" for each in zones.widths],
            textposition="outside",
            cliponaxis=False,
            orientation="h",
            marker_color=colour,
            hoverinfo="skip",
        )
    figure.update_xaxes(rangemode="nonnegative").update_layout(margin_r=40)
    return name_places(figure, before.names)
