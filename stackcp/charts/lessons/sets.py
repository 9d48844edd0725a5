"""A map of set sizes, under the points that they should hold."""

import plotly.graph_objects as go

from stackcp.charts.lessons import HEIGHT
from stackcp.charts.style import MISS, new_figure
from stackcp.lessons.sets import KINDS, XS, YS, Atlas

_SHOWN = 200
_SHADES = ("#FBE3C0", "#F4F7FA", "#B5D9F3", "#5FA8DC")


def atlas_chart(atlas: Atlas) -> go.Figure:
    figure = new_figure("", "", HEIGHT)
    figure.add_heatmap(
        x=XS,
        y=YS,
        z=atlas.grid_sets.sum(axis=2),
        zmin=-0.5,
        zmax=3.5,
        colorscale=[
            [(size + edge) / 4, shade] for size, shade in enumerate(_SHADES) for edge in (0, 1)
        ],
        colorbar={"title": "Labels<br>in the set", "tickvals": [0, 1, 2, 3], "thickness": 16},
        hoverinfo="skip",
    )
    points, kinds, covered = atlas.points[:_SHOWN], atlas.kinds[:_SHOWN], atlas.covered[:_SHOWN]
    figure.add_scatter(
        x=points[:, 0],
        y=points[:, 1],
        mode="text",
        text=[f"<b>{KINDS[kind][0]}</b>" for kind in kinds],
        textfont={"size": 13, "color": "#1B2430"},
        showlegend=False,
        hoverinfo="skip",
    )
    ring = {"symbol": "circle-open", "size": 19, "color": MISS["color"], "line_width": 2}
    figure.add_scatter(
        name="Miss",
        x=points[~covered, 0],
        y=points[~covered, 1],
        mode="markers",
        marker=ring,
        hoverinfo="skip",
    )
    figure.update_xaxes(visible=False, range=XS[[0, -1]]).update_layout(showlegend=True)
    return figure.update_yaxes(visible=False, range=YS[[0, -1]])
