import streamlit as st

from stackcp.app.components import steps, widgets
from stackcp.app.sections import new_rows, over_time, what_if
from stackcp.app.state.visitors import open_page
from stackcp.prediction.new_rows import Request, check_level
from stackcp.tasks.forecasting.analysis import BacktestAnalysis

workspace = open_page()
analysis = steps.need_analysis(workspace, "Predict")
if isinstance(analysis, BacktestAnalysis):
    over_time.forecast(workspace, analysis)
    st.stop()

title, sides, slider = st.columns([2, 4, 4], gap="large", vertical_alignment="center")
title.title("Predict")

predictor = steps.need_predictor(workspace)
if predictor is None:
    st.stop()

with slider:
    alpha = widgets.coverage_slider(workspace)
check_level(analysis, alpha)
with sides:
    side = widgets.side_picker(workspace, analysis)
request = Request(alpha, side, allow_empty=analysis.settings.allow_empty)
st.caption(predictor.notes[0])
widgets.warn(predictor.notes[1:])

table, one_case = st.tabs(["New rows", "What if?"], key="predict_tab", on_change="rerun")
if table.open:
    with table:
        if new := new_rows.source(workspace, analysis):
            request = new_rows.with_extras(analysis, request)
            new_rows.predictions(workspace, analysis, predictor, new, request)
else:
    form, answer = one_case.columns(2, gap="large")
    with form:
        case = what_if.case_form(analysis)
    with answer:
        what_if.answer(analysis, predictor, case, request, workspace.presentation.unit)
    with one_case:
        what_if.along_a_column(analysis, predictor, case, request, workspace.presentation.unit)
