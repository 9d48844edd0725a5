import streamlit as st

from stackcp.analysis.forward import ForwardAnalysis
from stackcp.handover.prediction import Request, check_level
from stackcp.ui import new_rows, over_time, steps, what_if, widgets
from stackcp.ui.visitors import open_page

workspace = open_page()
analysis = steps.need_analysis(workspace, "Predict")
if isinstance(analysis, ForwardAnalysis):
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
        what_if.answer(analysis, predictor, case, request, workspace.labels.unit)
    with one_case:
        what_if.along_a_column(analysis, predictor, case, request, workspace.labels.unit)
