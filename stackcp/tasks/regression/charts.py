"""Charts that only intervals have."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from stackcp import text
from stackcp.arrays import Indices
from stackcp.diagnostics.rows import cell_text
from stackcp.estimators.answers import Request
from stackcp.evaluation.explain.cases import Along
from stackcp.reporting.charts.one_row import along_chart, stand_apart
from stackcp.reporting.charts.sample import (
    add_row_strips,
    method_offsets,
    sample_rows,
    sample_title,
)
from stackcp.reporting.charts.style import COLOURS, FAN, MISS, TRUTH, literal, new_figure
from stackcp.reporting.charts.task_charts import TaskCharts
from stackcp.tasks.regression.analysis import IntervalAnalysis


def _add_band(figure: go.Figure, found: Along, x: Any, truth: float | None, name: str) -> None:
    centres, limits = found.answers.centres[:, 0], found.answers.regions
    drawn = np.r_[centres, limits[np.isfinite(limits)], [] if truth is None else [truth]]
    margin = 0.06 * (np.ptp(drawn) or 1)
    edges = drawn.min() - margin, drawn.max() + margin
    low, high = limits.clip(*edges).T  # an open end runs off the chart
    apart = stand_apart(found)
    if apart:
        figure.add_bar(name=name, x=x, base=low, y=high - low, width=0.4, marker_color=FAN)
    else:
        edge = {"x": x, "mode": "lines", "line_width": 0}
        figure.add_scatter(y=low, showlegend=False, **edge)
        figure.add_scatter(name=name, y=high, fill="tonexty", fillcolor=FAN, **edge)
    figure.update_traces(hoverinfo="skip")
    figure.add_scatter(
        name="Prediction",
        x=x,
        y=centres,
        mode="markers" if apart else "lines+markers" if len(x) < 15 else "lines",
        marker={"color": COLOURS["stacked"], "size": 10},
        line={"color": COLOURS["stacked"], "width": 3},
        hovertext=[
            literal(
                f"{cell_text(value)}: {text.number(centre)} ({text.number(a)} to {text.number(b)})"
            )
            for value, centre, (a, b) in zip(found.values, centres, limits, strict=True)
        ],
        hoverinfo="text",
    )
    if truth is not None and found.own is not None:
        marker = TRUTH | {"size": 11}
        figure.add_scatter(
            name="True value",
            x=[x[found.own]],
            y=[truth],
            mode="markers",
            marker=marker,
            hoverinfo="y",
        )
    figure.update_layout(yaxis_range=edges)


class IntervalCharts(TaskCharts):
    analysis: IntervalAnalysis

    def sample(
        self,
        alpha: float,
        order: str,
        draw: int,
        height: int,
        among: Indices | None = None,
    ) -> go.Figure:
        """The paper's figure: a sample of test rows, both methods' intervals, the true values.

        `among` chosen rows the stack stands alone: its own misses are no fair ground for a rival.
        """
        analysis = self.analysis
        rows = sample_rows(analysis, alpha, order, draw, 50, among)
        truth, places = analysis.y_test[rows], np.arange(len(rows))
        figure = new_figure(sample_title(rows, order, among), analysis.settings.target, height)

        offsets = method_offsets(analysis, alone=among is not None)
        outcomes = {method: analysis.outcome(method, alpha) for method in offsets}
        drawn = np.concatenate(
            [truth, *(outcome.regions[rows].ravel() for outcome in outcomes.values())]
        )
        # An outlier stands at the edge, or it would flatten the rest.
        low, high = np.quantile(drawn[np.isfinite(drawn)], [0.03, 0.97])
        drawn = drawn[np.abs(drawn - (low + high) / 2) <= 4 * (high - low) + 1e-12 * abs(high)]
        margin = 0.04 * (np.ptp(drawn) or 1)
        edges = drawn.min() - margin, drawn.max() + margin

        miss_places, miss_values = [], []
        lines = [
            [f"True {text.number(value)}, predicted {text.number(predicted)}"]
            for value, predicted in zip(truth, analysis.predictions[rows], strict=True)
        ]
        for method, outcome in outcomes.items():
            offset = offsets[method]
            limits, missed = outcome.regions[rows], ~outcome.covered[rows]
            label = analysis.methods[method]
            low, high = limits.clip(*edges).T  # an infinite interval runs off the chart
            figure.add_bar(
                name=f"{label} (missed {missed.sum()} of {len(rows)})",
                x=places + offset,
                base=low,
                y=high - low,
                width=0.3,
                marker_color=COLOURS[method],
                showlegend=False,
            )
            for own, (a, b) in zip(lines, limits, strict=True):
                own.append(f"{label}: {text.number(a)} to {text.number(b)}")
            figure.add_scatter(
                name=figure.data[-1].name,
                x=[None],
                y=[None],
                mode="markers",
                marker={"color": COLOURS[method], "symbol": "square", "size": 14},
            )
            miss_places += list(places[missed] + offset)
            miss_values += list(truth[missed].clip(*edges))

        figure.add_scatter(
            name="True value", x=places, y=truth.clip(*edges), mode="markers", marker=TRUTH
        )
        figure.add_scatter(name="Miss", x=miss_places, y=miss_values, mode="markers", marker=MISS)
        add_row_strips(figure, analysis.tested[rows], edges, lines)
        figure.update_layout(barmode="overlay", yaxis_range=edges, legend_itemclick=False)
        return figure.update_xaxes(showticklabels=False, showgrid=False, range=[-1, len(rows)])

    def sizes(self, alpha: float) -> go.Figure:
        """Boxes from the quartiles, with whiskers at 5% and 95%, so no rows go to the page."""
        analysis = self.analysis
        figure = new_figure("", "Width", 440)
        for method, label in analysis.methods.items():
            levels = [0.05, 0.25, 0.5, 0.75, 0.95]
            ends = np.quantile(analysis.outcome(method, alpha).sizes, levels, method="nearest")
            if np.isfinite(ends[3]):
                ends[4] = ends[4] if np.isfinite(ends[4]) else ends[3]
                parts = zip(
                    ("lowerfence", "q1", "median", "q3", "upperfence"), ends[:, None], strict=True
                )
                figure.add_box(name=label, x=[label], marker_color=COLOURS[method], **dict(parts))
        return figure.update_layout(showlegend=False, yaxis_rangemode="tozero")

    def along(self, found: Along, request: Request, row: int | None = None) -> go.Figure:
        truth = None if row is None else float(self.analysis.y_test[row])
        name = f"{text.level(request.alpha)} {'interval' if request.side == 'both' else 'limit'}"
        return along_chart(
            found,
            self.analysis.settings.target,
            lambda figure, x: _add_band(figure, found, x, truth, name),
        )
