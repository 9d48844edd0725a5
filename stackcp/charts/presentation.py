"""The two pictures of the presentation."""

import numpy as np
import plotly.graph_objects as go

from stackcp import text
from stackcp.analysis.results import Analysis
from stackcp.charts.style import COLOURS, MISS, new_figure
from stackcp.charts.trust import bar_chart
from stackcp.verdicts.wording import words_for


def dots_chart(hits: int) -> go.Figure:
    figure, places = new_figure("", "", 230), np.arange(100)
    right = {"color": COLOURS["stacked"], "size": 17}
    for name, chosen, marker in (
        ("Right", places[:hits], right),
        ("Missed", places[hits:], {**MISS, "size": 17}),
    ):
        figure.add_scatter(
            name=name,
            x=chosen % 20,
            y=-(chosen // 20),
            mode="markers",
            marker=marker,
            hoverinfo="skip",
        )
    figure.update_xaxes(visible=False, range=[-0.7, 19.7], fixedrange=True)
    return figure.update_yaxes(visible=False, range=[-4.6, 0.6], fixedrange=True).update_layout(
        legend_font_size=18
    )


def rivalry_chart(analysis: Analysis, alpha: float, unit: str) -> go.Figure:
    methods = ["stacked", analysis.rival]
    sizes = [analysis.typical_size(method, alpha) for method in methods]
    names = [
        f"{name} ({analysis.outcome(method, alpha).coverage:.0%} right)"
        for name, method in zip(("Ours", "Usual method"), methods, strict=True)
    ]
    labels = [text.amount(size, words_for(analysis).size_unit or unit) for size in sizes]
    figure = bar_chart(names, sizes, "", [COLOURS[method] for method in methods], labels)
    figure.update_traces(textfont_size=20).update_xaxes(visible=False)
    figure.update_traces(textposition="auto", insidetextfont_color="black")
    figure.update_xaxes(range=[0, 1.02 * max((size for size in sizes if size < np.inf), default=1)])
    return figure.update_yaxes(tickfont_size=18, ticksuffix=" ").update_layout(height=170)
