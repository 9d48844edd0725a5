"""Runs side by side, one line each."""

from collections.abc import Sequence

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from stackcp import text
from stackcp.arrays import finite
from stackcp.diagnostics.words import words_for
from stackcp.evaluation.runs import Run
from stackcp.reporting.charts.style import BAND, COLOURS, NEUTRAL, literal, name_places, new_figure


def runs_chart(runs: Sequence[Run], shown: Run, alpha: float, unit: str = "") -> go.Figure:
    """The runs must predict the same target, so that their sizes have one unit."""
    words, places = words_for(shown.analysis), list(range(len(runs)))
    outcomes = [run.analysis.outcome("stacked", alpha) for run in runs]
    bars = {words.typical_size: [run.analysis.typical_size("stacked", alpha) for run in runs]}
    if words.loss:
        bars[words.loss.capitalize()] = [each.figures["interval_score"] for each in outcomes]
    bars = {literal(title + text.unit_suffix(title, unit)): each for title, each in bars.items()}
    bars["Seconds to fit"] = [run.seconds or float("nan") for run in runs]
    figure = make_subplots(
        1,
        1 + len(bars),
        shared_yaxes=True,
        subplot_titles=["Coverage", *bars],
        horizontal_spacing=0.035,
        figure=new_figure("", "", 84 + 34 * len(runs)),
    )
    colours = [COLOURS["stacked"] if run is shown else NEUTRAL for run in runs]
    low, high = zip(*(each.band for each in outcomes), strict=True)
    spans = [top - bottom for bottom, top in zip(low, high, strict=True)]
    figure.add_bar(
        x=spans, base=low, y=places, orientation="h", marker_color=BAND, hoverinfo="skip"
    )
    figure.add_scatter(
        x=[each.coverage for each in outcomes],
        y=places,
        mode="markers",
        marker={"color": colours, "size": 12},
        hovertemplate="%{x:.1%}<extra></extra>",
    )
    figure.add_vline(1 - alpha, line={"color": NEUTRAL, "dash": "dot", "width": 1}, row=1, col=1)
    ticks = [min(low), 1 - alpha, max(high)]
    figure.update_xaxes(tickformat=".1~%", tickvals=ticks, tickangle=0, row=1, col=1)
    for column, values in enumerate(bars.values(), 2):
        lengths = [finite(value) or 0 for value in values]
        figure.add_bar(
            x=lengths,
            y=places,
            orientation="h",
            marker_color=colours,
            text=[text.number(value) for value in values],
            textposition="outside",
            textfont_size=14,
            hoverinfo="skip",
            row=1,
            col=column,
        )
        figure.update_xaxes(visible=False, range=[0, 1.5 * max(lengths) or 1], row=1, col=column)
    # By default Plotly keeps 64 pixels for the plot, which would cut off a lone run's ticks.
    return name_places(figure, [run.title for run in runs]).update_layout(
        showlegend=False, margin_b=0, minreducedheight=20
    )
