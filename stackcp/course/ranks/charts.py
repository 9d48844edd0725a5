"""Scores as sticks, the same scores sorted, and the gaps between them."""

import numpy as np
import plotly.graph_objects as go

from stackcp.arrays import Floats
from stackcp.course.shared.charts import HEIGHT, curves_chart, with_unit
from stackcp.course.shared.models import Fitted
from stackcp.course.shared.source import DELIVERIES, Source
from stackcp.reporting.charts.style import BAND, COLOURS, FAN, NEUTRAL, literal, new_figure

_BLUE = COLOURS["stacked"]


def scores_chart(fitted: Fitted, curve: Floats, source: Source) -> go.Figure:
    """A stick from each point to its prediction."""
    figure = curves_chart(fitted.rows, "Calibration rows", {"Prediction": curve}, source)
    (x, y), breaks = fitted.rows, np.full(len(fitted.predictions), np.nan)
    return figure.add_scatter(
        name="Score: the stick's length",
        x=np.column_stack([x, x, breaks]).ravel(),
        y=np.column_stack([y, fitted.predictions, breaks]).ravel(),
        mode="lines",
        line={"color": COLOURS["cqr"], "width": 4},
        hoverinfo="skip",
    )


def ranks_chart(scores: Floats, rank: int, source: Source = DELIVERIES) -> go.Figure:
    figure = new_figure("Rank, from the smallest score", with_unit("Score", source), HEIGHT)
    n, top = len(scores), 1.3 * (scores.max() or 1)
    places, heights = np.arange(1, n + 2), np.r_[scores, top]
    for name, chosen, colour in (
        ("Within the margin", places < min(rank, n + 1), FAN),
        ("Sets the margin", places == rank, _BLUE),
        ("Higher ranks", (places > rank) & (places <= n), NEUTRAL),
        ("No such score: ∞", (places > rank) & (places > n), BAND),
    ):
        if chosen.any():
            figure.add_bar(
                name=name, x=places[chosen], y=heights[chosen], marker_color=colour, width=0.8
            )
    figure.add_annotation(x=n + 1, y=top, yanchor="top", text="∞", font_size=22, showarrow=False)
    margin = literal(source.amount(scores[rank - 1])) if rank <= n else "infinite"
    figure.add_annotation(
        x=rank,
        y=min(heights[rank - 1], 0.8 * top),
        text=f"<b>rank {rank}: {margin}</b>",
        font_size=16,
        xanchor="right" if rank > 0.7 * n else "center",
        ax=-20,
        ay=-35,
        arrowcolor=_BLUE,
        arrowwidth=2,
    )
    if rank <= n:
        figure.add_hline(scores[rank - 1], line={"color": _BLUE, "dash": "dash"})
    figure.update_traces(hoverinfo="skip").update_layout(barmode="overlay")
    figure.update_xaxes(dtick=1 if n < 13 else 2 if n < 25 else 10, tickangle=0)
    return figure.update_yaxes(range=[0, top])


def gaps_chart(shares: Floats) -> go.Figure:
    figure = new_figure("Gap that the new score fell in", "Share of the draws", HEIGHT - 70)
    figure.add_bar(
        name="Counted", x=np.arange(1, len(shares) + 1), y=shares, marker_color=COLOURS["split"]
    )
    figure.add_scatter(
        name=f"1 in {len(shares)}",
        x=[0.5, len(shares) + 0.5],
        y=[1 / len(shares)] * 2,
        mode="lines",
        line={"color": NEUTRAL, "dash": "dash", "width": 3},
    )
    figure.update_traces(hoverinfo="skip").update_xaxes(dtick=1)
    return figure.update_yaxes(tickformat=".0%", range=[0, 1.5 * shares.max()])
