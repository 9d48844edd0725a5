"""A band between two quantiles, before and after its calibration."""

import plotly.graph_objects as go

from stackcp.course.cqr.simulation import Calibrated
from stackcp.course.shared.charts import band_chart, points_chart
from stackcp.course.shared.samples import Band, Sample
from stackcp.reporting.charts.style import COLOURS, NEUTRAL, new_figure

Y_RANGE = 0, 110


def _with_quantiles(figure: go.Figure, raw: Band, alpha: float) -> go.Figure:
    for edge in (0, 1):
        figure.add_scatter(
            name=f"Predicted {alpha / 2:g} and {1 - alpha / 2:g} quantiles",
            x=raw.grid,
            y=raw.curve[:, edge],
            mode="lines",
            line={"color": COLOURS["stacked"], "width": 2},
            showlegend=not edge,
            hoverinfo="skip",
        )
    return figure


def quantile_chart(train: Sample, raw: Band, alpha: float) -> go.Figure:
    return _with_quantiles(points_chart(train, Y_RANGE), raw, alpha)


def calibrated_chart(found: Calibrated, alpha: float) -> go.Figure:
    return _with_quantiles(band_chart(found.band, COLOURS["cqr"], Y_RANGE), found.raw, alpha)


def score_chart(found: Calibrated) -> go.Figure:
    figure = new_figure("Score (minutes outside the band)", "Calibration rows", 300)
    for name, chosen, colour in (
        ("Inside the band", found.scores <= 0, NEUTRAL),
        ("Outside it", found.scores > 0, COLOURS["cqr"]),
    ):
        figure.add_histogram(
            name=name,
            x=found.scores[chosen],
            xbins={"start": -100, "size": 1},
            marker_color=colour,
            hoverinfo="skip",
        )
    note = {"text": f"Margin: {found.margin:.1f}", "font_size": 14}
    figure.add_vline(found.margin, line={"color": NEUTRAL, "dash": "dash"}, annotation=note)
    return figure.update_layout(barmode="stack")
