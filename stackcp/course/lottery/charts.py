"""How far coverage strays, for each number of calibration rows and test rows."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from stackcp.conformal.ranks import conformal_rank
from stackcp.course.lottery import simulation
from stackcp.reporting.charts.style import COLOURS, NEUTRAL, new_figure


def samples_picture(n: int, m: int) -> dict[str, Any]:
    """For charts.js, which draws samples of n calibration rows and m test rows."""
    return {
        "picture": "lottery",
        "n": n,
        "m": m,
        "rank": conformal_rank(n, simulation.ALPHA),
        "target": 1 - simulation.ALPHA,
        "noise": simulation.NOISE,
        **simulation.bins(n, m)._asdict(),
    }


def ranges_chart(sizes: Sequence[tuple[int, int]]) -> go.Figure:
    figure = new_figure("Usual range of coverage", "", 320)
    lows, highs = zip(*(simulation.usual_range(n, m) for n, m in sizes), strict=True)
    figure.add_bar(
        y=[f"{n:,} calibration,<br>{m:,} test rows" for n, m in sizes],
        x=[high - low for low, high in zip(lows, highs, strict=True)],
        base=lows,
        orientation="h",
        width=0.3,
        marker_color=COLOURS["stacked"],
        hoverinfo="skip",
    )
    for place, (low, high) in enumerate(zip(lows, highs, strict=True)):
        words = f"{low:.1%} to {high:.1%}"
        figure.add_annotation(x=(low + high) / 2, y=place, text=words, showarrow=False, yshift=18)
        target = {"x0": 1 - simulation.ALPHA, "x1": 1 - simulation.ALPHA}
        figure.add_shape(
            type="line",
            y0=place - 0.15,
            y1=place + 0.35,
            line={"color": NEUTRAL, "width": 3},
            name=f"Target: {1 - simulation.ALPHA:.0%}",
            showlegend=not place,
            **target,
        )
    figure.update_traces(showlegend=False).update_layout(showlegend=True)
    figure.update_yaxes(range=[len(sizes) - 0.5, -0.7])
    return figure.update_xaxes(range=[min(lows) - 0.02, 1], tickformat=".0%")
