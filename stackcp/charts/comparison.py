"""Achieved against nominal coverage, for every method."""

import numpy as np
import plotly.graph_objects as go

from stackcp.analysis.results import Analysis
from stackcp.charts.style import BAND, NEUTRAL, method_marker, new_figure

_ALPHAS = (0.5, 0.4, 0.3, 0.2, 0.15, 0.1, 0.05, 0.01)


def coverage_chart(analysis: Analysis, alpha: float) -> go.Figure:
    alphas = sorted({*_ALPHAS, alpha}, reverse=True)
    targets = 1 - np.array(alphas)
    figure = new_figure("Coverage target (1 − α)", "Achieved coverage", 440)
    low, high = np.array([analysis.outcome("stacked", each).band for each in alphas]).T
    figure.add_scatter(
        name="Chance",
        x=np.r_[targets, targets[::-1]],
        y=np.r_[low, high[::-1]],
        fill="toself",
        fillcolor=BAND,
        mode="none",
        hoverinfo="skip",
        legendrank=2000,
    )
    line = {"color": NEUTRAL, "dash": "dot", "width": 1}
    figure.add_scatter(
        x=targets, y=targets, mode="lines", line=line, showlegend=False, hoverinfo="skip"
    )
    for rank, (method, label) in reversed(list(enumerate(analysis.methods.items(), 1))):
        figure.add_scatter(
            name=label,
            x=targets,
            y=[analysis.outcome(method, each).coverage for each in alphas],
            mode="lines+markers" if method == "stacked" else "markers",
            marker=method_marker(method, 9),
            hovertemplate="%{y:.1%} at a target of %{x:.1%}",
            legendrank=rank,
        )
    return figure.update_layout(
        xaxis_tickformat=".0%", yaxis_tickformat=".0%", legend_traceorder="normal"
    )
