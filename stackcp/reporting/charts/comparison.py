"""Every method across coverage targets."""

import numpy as np
import plotly.graph_objects as go

from stackcp.arrays import finite
from stackcp.conformal.metrics import coverage_band
from stackcp.diagnostics.words import words_for
from stackcp.evaluation.analysis import Analysis
from stackcp.reporting.charts.style import BAND, COLOURS, NEUTRAL, method_marker, new_figure

_LOWEST_TARGET = 0.5


def coverage_chart(analysis: Analysis, alpha: float) -> go.Figure:
    curves = {method: analysis.curve(method) for method in analysis.methods}
    alphas = curves["stacked"].alphas[curves["stacked"].alphas <= max(_LOWEST_TARGET, alpha)]
    targets, rows = 1 - alphas, curves["stacked"].covered.shape[1]
    figure = new_figure("Coverage target (1 − α)", "Achieved coverage", 440)
    bands = [coverage_band(each, analysis.n_scores("stacked"), rows) for each in alphas]
    low, high = np.reshape(bands, (-1, 2)).T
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
        shown = np.isin(curves[method].alphas, alphas)
        figure.add_scatter(
            name=label,
            x=1 - curves[method].alphas[shown],
            y=curves[method].coverages[shown],
            mode="lines+markers" if method == "stacked" else "markers",
            marker=method_marker(method, 8),
            hovertemplate="%{y:.1%} at a target of %{x:.1%}",
            legendrank=rank,
        )
    return figure.update_layout(
        xaxis_tickformat=".0%", yaxis_tickformat=".0%", legend_traceorder="normal"
    )


def trade_off_chart(analysis: Analysis, alpha: float) -> go.Figure:
    """Typical size against the coverage that was achieved, whatever the target."""
    figure = new_figure("Achieved coverage", words_for(analysis).typical_size, 440)
    lowest = max(1 - alpha - 0.25, 0)
    sizes = [finite(analysis.typical_size(method, alpha)) or 0 for method in analysis.methods]
    highest = 2.2 * max(sizes)
    for method in (*analysis.methods, "baseline"):
        curve, name = analysis.curve(method), analysis.name_of(method)
        lowest = min(lowest, analysis.outcome(method, alpha).coverage - 0.05)
        figure.add_scatter(
            name=name,
            x=curve.coverages,
            y=curve.typical_sizes,
            mode="lines",
            line={"color": COLOURS[method], "dash": "dash" if method == "baseline" else "solid"},
            hovertemplate="%{y:,.3~r} at %{x:.1%}",
            legendgroup=method,
            showlegend=False,
        )
        figure.add_scatter(
            name=name,
            x=[analysis.outcome(method, alpha).coverage],
            y=[finite(analysis.typical_size(method, alpha))],
            mode="markers",
            marker=method_marker(method, 13),
            hovertemplate="%{y:,.3~r} at %{x:.1%}",
            legendgroup=method,
        )
    figure.add_vline(1 - alpha, line={"color": NEUTRAL, "dash": "dot", "width": 1})
    figure.update_xaxes(tickformat=".0%", range=[lowest, 1.005])
    return figure.update_yaxes(range=[0, highest or 1])
