"""A series' forecast as the Predict page shows it: a sentence and a chart."""

from typing import NamedTuple

import plotly.graph_objects as go

from stackcp.prediction.forecasts import forecast_sentence, from_finding
from stackcp.tasks.forecasting.analysis import BacktestAnalysis
from stackcp.tasks.forecasting.charts import fan_chart


class Section(NamedTuple):
    heading: str
    figure: go.Figure | None


def forecast_section(analysis: BacktestAnalysis, unit: str, series: str | None = None) -> Section:
    """The heading is about the last period."""
    finding = analysis.findings["forecast"]
    rows = from_finding(finding)
    own = rows[rows["series"] == (series or rows["series"].iloc[0])] if "series" in rows else rows
    last = own.loc[own["time"].idxmax()]
    opening = analysis.calendar.write(last["time"])
    opening += f", {analysis.settings.series} {last['series']}" if "series" in last else ""
    heading = forecast_sentence(finding, opening, last, unit)
    return Section(
        heading, None if "set" in rows else fan_chart(analysis, rows, finding["alpha"], series)
    )
