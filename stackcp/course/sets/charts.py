"""A map of the set at each hour and bill, under the orders that the sets should hold."""

import numpy as np
import plotly.graph_objects as go

from stackcp.course.sets.simulation import KINDS, XS, YS, SetMap, bill, hour
from stackcp.course.shared.charts import HEIGHT
from stackcp.reporting.charts.style import COLOURS, MISS, new_figure

_SHOWN = 150
# By the set's bits, with the first label lowest. Larger sets are darker.
_SHADES = ("#FFFFFF", "#D6EAF8", "#FDF0C8", "#A5D6B7", "#F9DCEB", "#B9B0E6", "#F0AE86", "#98A2AE")


def _blank() -> go.Figure:
    figure = new_figure("Time of the order", "Bill ($)", HEIGHT)
    hours = [10, 13, 16, 19, 22]
    figure.update_xaxes(
        range=hour(XS[[0, -1]]), tickvals=hours, ticktext=[f"{each}:00" for each in hours]
    )
    return figure.update_yaxes(range=bill(YS[[0, -1]]))


def orders_chart(set_map: SetMap) -> go.Figure:
    figure, points, kinds = _blank(), set_map.points[: 3 * _SHOWN], set_map.kinds[: 3 * _SHOWN]
    looks = ("stacked", "square"), ("cqr", "circle"), ("cv_plus", "star")
    for kind, (colour, symbol) in enumerate(looks):
        x, y = points[kinds == kind].T
        marker = {"color": COLOURS[colour], "symbol": symbol, "size": 12 if kind == 2 else 6}
        figure.add_scatter(
            name=KINDS[kind], x=hour(x), y=bill(y), mode="markers", marker=marker, hoverinfo="skip"
        )
    return figure


def _set_name(code: int) -> str:
    held = [kind for bit, kind in enumerate(KINDS) if code >> bit & 1]
    return "All three" if len(held) == len(KINDS) else " or ".join(held) or "Empty set"


def set_map_chart(set_map: SetMap) -> go.Figure:
    figure, codes = _blank(), set_map.grid_sets @ 2 ** np.arange(len(KINDS))
    figure.add_heatmap(
        x=hour(XS),
        y=bill(YS),
        z=codes,
        zmin=-0.5,
        zmax=len(_SHADES) - 0.5,
        colorscale=[
            [(code + edge) / len(_SHADES), shade]
            for code, shade in enumerate(_SHADES)
            for edge in (0, 1)
        ],
        showscale=False,
        hoverinfo="skip",
    )
    for code in sorted(np.unique(codes).tolist(), key=int.bit_count):
        swatch = {"symbol": "square", "size": 14, "color": _SHADES[code], "line_width": 1}
        figure.add_scatter(name=_set_name(code), x=[None], y=[None], mode="markers", marker=swatch)
    x, y = hour(set_map.points[:_SHOWN, 0]), bill(set_map.points[:_SHOWN, 1])
    figure.add_scatter(
        x=x,
        y=y,
        mode="text",
        text=[f"<b>{KINDS[kind][0]}</b>" for kind in set_map.kinds[:_SHOWN]],
        textfont={"size": 12, "color": "#1B2430"},
        showlegend=False,
        hoverinfo="skip",
    )
    missed = ~set_map.covered[:_SHOWN]
    ring = {"symbol": "circle-open", "size": 19, "color": MISS["color"], "line_width": 2}
    figure.add_scatter(
        name="Order missed", x=x[missed], y=y[missed], mode="markers", marker=ring, hoverinfo="skip"
    )
    return figure.update_layout(legend={"itemclick": False, "itemdoubleclick": False})
