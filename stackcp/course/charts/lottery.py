"""How far coverage strays, for a few numbers of calibration rows and test rows."""

from collections.abc import Sequence

import plotly.graph_objects as go

from stackcp.course import lottery
from stackcp.reporting.charts.style import COLOURS, NEUTRAL, new_figure


def ranges_chart(sizes: Sequence[tuple[int, int]]) -> go.Figure:
    figure = new_figure("Usual range of coverage", "", 320)
    lows, highs = zip(*(lottery.usual_range(n, m) for n, m in sizes), strict=True)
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
        target = {"x0": 1 - lottery.ALPHA, "x1": 1 - lottery.ALPHA}
        figure.add_shape(
            type="line",
            y0=place - 0.15,
            y1=place + 0.35,
            line={"color": NEUTRAL, "width": 3},
            name=f"Target: {1 - lottery.ALPHA:.0%}",
            showlegend=not place,
            **target,
        )
    figure.update_traces(showlegend=False).update_layout(showlegend=True)
    figure.update_yaxes(range=[len(sizes) - 0.5, -0.7])
    return figure.update_xaxes(range=[min(lows) - 0.02, 1], tickformat=".0%")
