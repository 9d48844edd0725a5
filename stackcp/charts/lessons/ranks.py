"""Sorted scores, the candidate among them, and the spread of coverage."""

import numpy as np
import plotly.graph_objects as go

from stackcp.arrays import Floats
from stackcp.charts.lessons import HEIGHT
from stackcp.charts.lessons.fits import with_unit
from stackcp.charts.style import (
    BAND,
    COLOURS,
    FAN,
    MISS,
    NEUTRAL,
    literal,
    method_marker,
    new_figure,
)
from stackcp.lessons import full
from stackcp.lessons.source import DELIVERIES, Source
from stackcp.lessons.split import Lottery

_BLUE = COLOURS["stacked"]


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


def candidate_chart(trial: full.Trial, step: full.Step | None) -> go.Figure:
    figure, (x, y) = new_figure("x", "y", HEIGHT), full.sample()
    figure.add_scatter(
        name="Accepted values",
        x=[full.NEW_X] * 2,
        y=full.interval(),
        mode="lines",
        line={"color": _BLUE, "width": 22},
        opacity=0.3,
    )
    if step:
        figure.add_scatter(
            name="Still in doubt",
            x=[full.NEW_X + 0.6] * 2,
            y=[step.inside, step.outside],
            mode="lines+markers",
            line={"color": COLOURS["cqr"], "width": 4},
            marker={"symbol": "line-ew-open", "size": 14},
        )
    figure.add_scatter(
        x=x, y=y, mode="markers", marker={"color": NEUTRAL, "size": 8}, showlegend=False
    )
    figure.add_scatter(
        x=full.LINE_X,
        y=full.line_before(),
        mode="lines",
        line={"color": NEUTRAL, "dash": "dot"},
        showlegend=False,
    )
    figure.add_scatter(name="Refit", x=full.LINE_X, y=trial.line, mode="lines", line_color=_BLUE)
    marker = method_marker("stacked", 18) if trial.accepted else {**MISS, "size": 18}
    figure.add_scatter(
        x=[full.NEW_X], y=[trial.candidate], mode="markers", marker=marker, showlegend=False
    )
    return figure.update_traces(hoverinfo="skip").update_yaxes(range=[0, 105])


def candidate_rank_chart(trial: full.Trial) -> go.Figure:
    figure, places = new_figure("Rank", "Score", HEIGHT), np.arange(1, len(trial.scores) + 1)
    own = _BLUE if trial.accepted else str(MISS["color"])
    figure.add_bar(
        x=places,
        y=np.sort(trial.scores),
        marker_color=np.where(places == trial.rank, own, NEUTRAL),
        hoverinfo="skip",
    )
    figure.add_annotation(
        x=trial.rank,
        y=trial.scores[-1],
        text="candidate",
        font_size=16,
        ax=-50 if trial.rank > 6 else 30,
        ay=-35,
    )
    figure.add_vrect(
        full.RANK + 0.5, len(places) + 0.5, fillcolor=MISS["color"], opacity=0.12, line_width=0
    )
    return figure.update_yaxes(range=[0, 4.5])


def lottery_chart(lottery: Lottery, target: float) -> go.Figure:
    figure, m = (
        new_figure("Coverage on the test rows", "Share of samples", HEIGHT),
        len(lottery.law) - 1,
    )
    # Each bar takes the same number of possible counts, or the histogram would show false teeth.
    counts_per_bar = max(1, m // 200)
    bars = np.arange(m + 1) // counts_per_bar
    centres = np.bincount(bars, np.arange(m + 1)) / np.bincount(bars) / m
    seen = np.bincount(bars[np.round(lottery.coverages * m).astype(int)], minlength=len(centres))
    figure.add_bar(
        name=f"{seen.sum():,} samples",
        x=centres,
        y=seen / seen.sum(),
        marker_color=COLOURS["split"],
    )
    figure.add_scatter(
        name="Beta-binomial law",
        x=centres,
        y=np.bincount(bars, lottery.law),
        mode="lines",
        line={"color": NEUTRAL, "width": 3},
    )
    figure.add_vline(target, line={"color": NEUTRAL, "dash": "dot"})
    figure.update_xaxes(range=[0.6, 1.02], tickformat=".0%")
    return figure.update_layout(bargap=0.05, yaxis_tickformat=".0%")
