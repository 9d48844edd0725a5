"""Which test rows a chart shows, and in what order."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from stackcp import text
from stackcp.arrays import Indices
from stackcp.diagnostics.words import words_for
from stackcp.evaluation.analysis import Analysis
from stackcp.reporting.charts.style import literal


def orders(analysis: Analysis) -> list[str]:
    return [
        "Prediction",
        words_for(analysis).truth.capitalize(),
        words_for(analysis).size.capitalize(),
        "Unsorted",
    ]


def sample_rows(
    analysis: Analysis,
    alpha: float,
    order: str,
    draw: int,
    shown: int,
    among: Indices | None = None,
) -> Indices:
    among = np.arange(len(analysis.y_test)) if among is None else among
    rows = np.random.default_rng(draw).permutation(among)[:shown]
    keys = analysis.predictions, analysis.y_test, analysis.outcome("stacked", alpha).sizes
    key = dict(zip(orders(analysis), keys, strict=False)).get(order)
    return rows if key is None else rows[np.argsort(key[rows], kind="stable")]


def sample_title(rows: Indices, order: str, among: Indices | None = None) -> str:
    title = f"{len(rows)} random test rows"
    if among is not None:
        title = text.count(len(among), "row")
        title = f"{len(rows)} of {title}, drawn at random" if len(rows) < len(among) else title
    return title + f", sorted by {order.lower()}" * (order != "Unsorted")


def method_offsets(analysis: Analysis, alone: bool) -> dict[str, float]:
    """Where each method's bar stands, beside its row's place."""
    return {"stacked": 0.0} if alone else {"stacked": -0.17, analysis.rival: 0.17}


def add_row_strips(
    figure: go.Figure, positions: Indices, ends: tuple[float, float], lines: Sequence[Sequence[str]]
) -> None:
    """An unseen strip for each row, which takes hovers and clicks: a thin bar is hard to hit."""
    figure.update_traces(hoverinfo="skip")
    figure.add_bar(
        x=np.arange(len(positions)),
        base=ends[0],
        y=np.full(len(positions), ends[1] - ends[0]),
        width=1,
        marker={"color": "rgba(0, 0, 0, 0)", "line": {"width": 0}},
        customdata=positions.tolist(),
        hovertext=[
            "<br>".join([f"Row {position + 1:,}", *map(literal, own)])
            for position, own in zip(positions, lines, strict=True)
        ],
        hoverinfo="text",
        showlegend=False,
    )
    figure.data = (figure.data[-1], *figure.data[:-1])  # behind the marks
