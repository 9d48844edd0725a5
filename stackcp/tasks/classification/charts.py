"""Charts that only label sets have."""

import numpy as np
import plotly.graph_objects as go

from stackcp.arrays import Indices
from stackcp.reporting.charts.sample import (
    add_row_strips,
    method_offsets,
    sample_rows,
    sample_title,
)
from stackcp.reporting.charts.style import COLOURS, MISS, TRUTH, name_places, new_figure
from stackcp.tasks.classification.analysis import SetAnalysis, size_shares
from stackcp.text import label_text


def set_chart(
    analysis: SetAnalysis,
    alpha: float,
    order: str,
    draw: int,
    height: int,
    among: Indices | None = None,
) -> go.Figure:
    """A sample of test rows: a bar for each label that a method keeps, and the true label."""
    rows, names = (
        sample_rows(analysis, alpha, order, draw, 50, among),
        [*map(label_text, analysis.classes)],
    )
    truth, places = analysis.codes(analysis.y_test[rows]), np.arange(len(rows))
    if (truth < 0).any():
        truth, names = np.where(truth < 0, len(names), truth), [*names, "(a new label)"]
    figure = new_figure(
        sample_title(rows, order, among),
        analysis.settings.target,
        max(height, 22 * len(names) + 100),
    )
    miss_places, miss_labels = [], []
    for method, offset in method_offsets(analysis, alone=among is not None).items():
        outcome = analysis.outcome(method, alpha)
        (row, label), missed = np.nonzero(outcome.regions[rows]), ~outcome.covered[rows]
        figure.add_bar(
            name=f"{analysis.methods[method]} (missed {missed.sum()} of {len(rows)})",
            x=row + offset,
            base=label - 0.42,
            y=np.full(len(row), 0.84),
            width=0.3,
            marker_color=COLOURS[method],
        )
        miss_places += list(places[missed] + offset)
        miss_labels += list(truth[missed])
    figure.add_scatter(name="True label", x=places, y=truth, mode="markers", marker=TRUTH)
    figure.add_scatter(name="Miss", x=miss_places, y=miss_labels, mode="markers", marker=MISS)
    lines = [
        [f"True: {label_text(true)}", f"Likeliest: {label_text(likeliest)}"]
        for true, likeliest in zip(analysis.y_test[rows], analysis.predictions[rows], strict=True)
    ]
    add_row_strips(figure, analysis.tested[rows], (-0.5, len(names) - 0.5), lines)
    figure.update_layout(barmode="overlay")
    return name_places(figure, names).update_xaxes(
        showticklabels=False, showgrid=False, range=[-1, len(rows)]
    )


def set_size_chart(analysis: SetAnalysis, alpha: float) -> go.Figure:
    figure = new_figure("Labels in the set", "Share of test rows", 440)
    for method, label in analysis.methods.items():
        shares = size_shares(analysis.outcome(method, alpha).sizes)
        figure.add_bar(
            name=label, x=["none", "one", "two", "more"], y=shares, marker_color=COLOURS[method]
        )
    return figure.update_yaxes(tickformat=".0%")
