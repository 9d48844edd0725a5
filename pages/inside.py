from functools import partial

import numpy as np
import streamlit as st

from stackcp import text
from stackcp.app.components import steps, widgets
from stackcp.app.components.escaping import plain
from stackcp.app.sections import contributions
from stackcp.app.state.visitors import open_page
from stackcp.diagnostics.wording import words_for
from stackcp.estimators.learners.catalogue import label_of
from stackcp.evaluation.explain.drivers import drivers
from stackcp.reporting.charts.style import COLOURS, NEUTRAL
from stackcp.reporting.charts.trust import bar_chart

workspace = open_page()
analysis = steps.need_analysis(workspace, "Inside the stack")
names = [label_of(learner) for learner in analysis.settings.learners]
errors, weights = analysis.trials[0].learner_errors()
measure = words_for(analysis).error + ", on the log scale" * analysis.settings.log_target

best = int(np.argmin(errors[:-1]))
gain = 1 - errors[-1] / errors[best] if errors[best] else 0.0
change = (
    f"{abs(gain):.0%} {'lower' if gain > 0 else 'higher'} than"
    if abs(gain) >= 0.005
    else "the same as"
)
widgets.answer(f"The stack's error is {change} that of its best learner, {names[best]}.")

left, right = st.columns(2, gap="large")
with left:
    st.subheader("Out-of-fold error", anchor=False)
    colours = [NEUTRAL] * len(names) + [COLOURS["stacked"]]
    widgets.chart(
        bar_chart([*names, "The stack"], errors.tolist(), measure, colours),
        "Out-of-fold error of each learner and of the stack",
        x_unit="" if analysis.settings.log_target else workspace.unit,
    )
with right:
    st.subheader("Weight in the blend", anchor=False)
    labels = [f"{weight:.2f}" for weight in weights]
    widgets.chart(
        bar_chart(names, weights.tolist(), "Weight", labels=labels),
        "Each learner's weight in the blend",
    )
    st.caption("Similar learners can trade weight freely.")

if analysis.settings.horizon:
    st.write(
        "The learners correct a first forecast, which smooths the series' own level, trend and "
        "season. Weights near zero mean that they found little to add to it."
    )
    st.stop()
if len(names) > 1:
    contributions.show(workspace, analysis)

st.subheader("Which columns matter?", anchor=False)
found = analysis.findings.get("drivers")
if found is None:
    st.write("Shuffle each column in turn, and see how far the answers move.")
    work = partial(drivers, analysis, workspace.settings.alpha)
    steps.job_button(workspace, "drivers", "Find out", work)
    st.stop()

moved = {
    "prediction": "prediction",
    "size": f"{words_for(analysis).size} at {text.level(found['alpha'])}",
}
for place, (key, what) in zip(st.columns(2, gap="large"), moved.items(), strict=True):
    top = sorted(found["columns"], key=lambda column: -column[key])[:10]
    with place:
        st.write(plain(f"{top[0]['column']} moves the {what} most."))
        values = [column[key] for column in top]
        figure = bar_chart(
            [column["column"] for column in top], values, "Mean change when shuffled"
        )
        widgets.chart(figure, f"The ten columns that move the {what} most", x_unit=workspace.unit)
st.caption("This shows what the model relies on, not what causes what.")
