"""The parts of pages that only a table in time order has."""

from typing import Any

import pandas as pd
import streamlit as st

from stackcp import text
from stackcp.app.components import grids, steps, widgets
from stackcp.app.components.escaping import plain
from stackcp.app.sections import new_rows
from stackcp.app.sections.present import findings
from stackcp.app.state.workspace import Workspace
from stackcp.diagnostics.verdict import shortfall
from stackcp.evaluation.findings import Forecast
from stackcp.forecasting.model import ForecastModel
from stackcp.reporting.tables import with_level
from stackcp.tables.table import kind_of
from stackcp.tasks.forecasting import charts, forecasts
from stackcp.tasks.forecasting.analysis import BacktestAnalysis
from stackcp.tasks.forecasting.drift import drift

_MOST_TYPED_ROWS = 500


def _series_picker(names: list[str]) -> str | None:
    return st.selectbox("Series", names, key="series", persist_state="session") if names else None


def drift_check(workspace: Workspace, analysis: BacktestAnalysis, with_chart: bool) -> None:
    found = workspace.remembered("drift", analysis, lambda: drift(analysis))
    widgets.answer(found.sentences[0])
    for sentence in found.sentences[1:]:
        st.write(plain(sentence))
    if with_chart:
        widgets.chart(
            charts.drift_chart(analysis, found.times), "The whole history", y_unit=workspace.unit
        )
    if found.times:
        st.caption("Each date best parts the history in two. A steady trend has one too, midway.")


def _future(
    workspace: Workspace, analysis: BacktestAnalysis, model: ForecastModel
) -> pd.DataFrame | None:
    """The rows to forecast, with the predictors' values. None until the user has given them."""
    names = text.listing(model.needs)
    st.info(plain(f"The forecast needs future values of {names}. Type them below, or upload them."))
    if new := new_rows.upload(workspace, analysis):
        return new.frame
    if (own := forecasts.later_rows(analysis.table, analysis.settings)) is not None:
        st.caption("These come from the later rows of your table, which have no target yet.")
        return own
    periods = model.periods()
    if len(periods) > _MOST_TYPED_ROWS:
        return None
    keys, history = list(periods.columns), model.history
    if analysis.settings.series:
        latest = history.groupby(keys[1], dropna=False)[model.needs].last().reset_index()
        start = periods.merge(latest, "left", keys[1])
    else:
        start = periods.merge(history[model.needs].ffill().iloc[[-1]], "cross")
    st.caption("Each starts at its latest value. The ranges assume that these values are right.")
    return st.data_editor(start, disabled=keys, hide_index=True, height=180)


def _heading(analysis: BacktestAnalysis, finding: Forecast, unit: str, series: str | None) -> str:
    """About the last period."""
    rows = forecasts.from_finding(finding)
    own = rows[rows["series"] == series] if series is not None else rows
    last = own.loc[own["time"].idxmax()]
    opening = analysis.calendar.write(last["time"])
    opening += f", {analysis.settings.series} {series}" if series is not None else ""
    return forecasts.forecast_sentence(finding, opening, last, unit)


def _time_format(analysis: BacktestAnalysis, times: pd.Series) -> dict[str, Any]:
    if kind_of(times) != "date":
        return {str(times.name): st.column_config.NumberColumn(format="plain")}
    return {str(times.name): st.column_config.DatetimeColumn(format=analysis.calendar.display)}


def forecast(workspace: Workspace, analysis: BacktestAnalysis) -> None:
    title, sides, slider = st.columns([2, 4, 4], gap="large", vertical_alignment="center")
    title.title("Predict")
    if workspace.predictor is None:
        st.write("Fitting on the whole history, the tested part included.")
        steps.need_predictor(workspace)
        return
    model = workspace.predictor.model
    assert isinstance(model, ForecastModel)
    with slider:
        alpha = widgets.coverage_slider(workspace)
    with sides:
        widgets.side_picker(workspace, analysis)
    future = _future(workspace, analysis, model) if model.needs else None
    if model.needs and future is None:
        return
    with st.spinner("Forecasting"):
        rows, answers = findings.keep_forecast(workspace, analysis, model, future)
    finding = analysis.findings.forecast
    assert finding is not None

    heading = st.container()
    name = _series_picker(list(dict.fromkeys(finding.series or ())))
    coming = forecasts.from_finding(finding)
    with heading:
        widgets.answer(_heading(analysis, finding, workspace.presentation.unit, name))
        widgets.warn([*shortfall(analysis, alpha), *answers.cautions])
    if "lower" in coming:
        figure = charts.fan_chart(analysis, coming, alpha, name)
        widgets.chart(
            figure, f"{analysis.settings.target} so far, and its forecast", y_unit=workspace.unit
        )
    st.caption(
        f"In the long run {text.level(alpha)} of these should be right. Nothing is promised for "
        "any one period."
    )
    new_rows.offer(with_level(rows, alpha), "forecast")
    time_format = _time_format(analysis, rows[analysis.settings.time])
    grids.show(rows, rows.columns[-len(answers.columns()) :], column_config=time_format)
