"""The paper's figure: a sample of test rows, with both methods' intervals and the true values."""

import numpy as np
import plotly.graph_objects as go

from stackcp import text
from stackcp.analysis.results import METHODS, Analysis
from stackcp.arrays import Indices
from stackcp.charts.style import COLOURS, MISS, TRUTH, new_figure

SHOWN = 50
ORDERS = ("Prediction", "True value", "Width", "Unsorted")


def sample_rows(analysis: Analysis, alpha: float, order: str, draw: int) -> Indices:
    rows = np.random.default_rng(draw).permutation(len(analysis.y_test))[:SHOWN]
    keys = {
        "Prediction": analysis.predictions,
        "True value": analysis.y_test,
        "Width": analysis.outcome("stacked", alpha).sizes,
    }
    return rows[np.argsort(keys[order][rows], kind="stable")] if order in keys else rows


def interval_chart(
    analysis: Analysis, alpha: float, order: str = ORDERS[0], draw: int = 0, height: int = 400
) -> go.Figure:
    rows = sample_rows(analysis, alpha, order, draw)
    truth, places = analysis.y_test[rows], np.arange(len(rows))
    sorting = "" if order == "Unsorted" else f", sorted by {order.lower()}"
    figure = new_figure(f"{len(rows)} random test rows{sorting}", analysis.settings.target, height)

    outcomes = {method: analysis.outcome(method, alpha) for method in ("stacked", "cqr")}
    drawn = np.concatenate(
        [truth, *(outcome.limits[rows].ravel() for outcome in outcomes.values())]
    )
    drawn = drawn[np.isfinite(drawn)]
    margin = 0.04 * (np.ptp(drawn) or 1)
    edges = drawn.min() - margin, drawn.max() + margin

    miss_places, miss_values = [], []
    for offset, (method, outcome) in zip((-0.17, 0.17), outcomes.items(), strict=True):
        limits, missed = outcome.limits[rows], ~outcome.covered[rows]
        low, high = limits.clip(*edges).T  # an infinite interval runs off the chart
        figure.add_bar(
            name=f"{METHODS[method]} (missed {missed.sum()} of {len(rows)})",
            x=places + offset,
            base=low,
            y=high - low,
            width=0.3,
            marker={"color": COLOURS[method], "pattern_shape": np.where(missed, "/", "")},
            hovertext=[
                f"{METHODS[method]}: {text.number(a)} to {text.number(b)}" for a, b in limits
            ],
            hoverinfo="text",
            showlegend=False,
        )
        figure.add_scatter(
            name=figure.data[-1].name,
            x=[None],
            y=[None],
            mode="markers",
            marker={"color": COLOURS[method], "symbol": "square", "size": 14},
        )
        miss_places += list(places[missed] + offset)
        miss_values += list(truth[missed])

    figure.add_scatter(
        name="True value",
        x=places,
        y=truth,
        mode="markers",
        marker=TRUTH,
        hovertext=[
            f"Row {position + 1:,}: true {text.number(value)}, predicted {text.number(predicted)}"
            for position, value, predicted in zip(
                analysis.split.test[rows], truth, analysis.predictions[rows], strict=True
            )
        ],
        hoverinfo="text",
    )
    figure.add_scatter(
        name="Miss", x=miss_places, y=miss_values, mode="markers", marker=MISS, hoverinfo="skip"
    )
    figure.update_layout(barmode="overlay", yaxis_range=edges, legend_itemclick=False)
    return figure.update_xaxes(showticklabels=False, showgrid=False, range=[-1, len(rows)])
