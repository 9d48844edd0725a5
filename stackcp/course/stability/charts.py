"""Scores in the two stacks of the paper, and the bound on coverage."""

import numpy as np
import plotly.graph_objects as go

from stackcp.arrays import Floats
from stackcp.course.shared.charts import HEIGHT
from stackcp.course.stability import simulation
from stackcp.reporting.charts.style import (
    COLOURS,
    NEUTRAL,
    method_marker,
    new_figure,
)

_BLUE = COLOURS["stacked"]


def score_pairs_chart(scores: Floats) -> go.Figure:
    figure = new_figure("Score in the oracle stack", "Score in the real stack", HEIGHT)
    ends = [0, max(3, scores.max())]
    figure.add_scatter(name="Same score", x=ends, y=ends, mode="lines", line={"color": NEUTRAL})
    figure.add_scatter(
        name="A new order",
        x=scores[:, 0],
        y=scores[:, 1],
        mode="markers",
        marker=method_marker("stacked", 12),
    )
    return figure.update_traces(hoverinfo="skip")


def bound_chart(found: simulation.Stability) -> go.Figure:
    figure = new_figure("Tolerance ε, on the scale of the scores", "Share of new orders", HEIGHT)
    for name, values, line in (
        ("Real coverage", 0 * found.h + found.feasible_coverage, {"color": _BLUE, "width": 3}),
        ("Proven floor", np.maximum(found.bound, 0), {"color": COLOURS["cv_plus"], "width": 4}),
        ("Big moves, δ", found.delta, {"color": NEUTRAL, "dash": "dash"}),
        ("Close calls, h", found.h, {"color": NEUTRAL, "dash": "dot"}),
    ):
        figure.add_scatter(name=name, x=simulation.EPSILONS, y=values, mode="lines", line=line)
    figure.update_xaxes(type="log", tickvals=[0.01, 0.1, 1, 10])
    return figure.update_yaxes(tickformat=".0%", range=[0, 1.02])
