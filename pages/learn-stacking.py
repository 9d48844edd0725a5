import streamlit as st

from stackcp.charts.lessons.bands import band_chart
from stackcp.charts.lessons.stacks import matrix_chart, small_samples_chart
from stackcp.lessons import stacking
from stackcp.ui import lesson, widgets

controls, chart = lesson.begin(
    "Stacking: every row does both jobs",
    "Each row is predicted by learners that never saw it, so it can both train and calibrate.",
)
with controls:
    view = st.radio("Show", ["Folds", "Cheating", "Few rows"], **lesson.in_url("view"))
    if view == "Folds":
        step = st.slider("Step", 0, stacking.FOLDS + 1, 1, **lesson.in_url("step"))
    elif view == "Cheating":
        in_sample = st.toggle("Skip the folds", **lesson.in_url("in_sample"))
    if view == "Few rows":
        lesson.guess_first(
            "When does setting rows aside hurt most?",
            "When there are few. The model is worse, and the rank may not even exist.",
        )
    else:
        lesson.guess_first(
            "What if the learners predicted their own training rows instead?",
            "Their errors would look too small, and the intervals would miss far too often.",
        )

with chart:
    if view == "Folds":
        matrix = stacking.out_of_fold_matrix()
        line, neighbours = matrix.weights
        sentences = {
            0: "The rows are dealt into four folds. Nothing is predicted yet.",
            stacking.FOLDS
            + 1: f"The blend weighs the line {line:.2f}, neighbours {neighbours:.2f}.",
        }
        lesson.says(
            sentences.get(step, f"Learners train on the yellow rows, and predict fold {step}.")
        )
        widgets.chart(matrix_chart(matrix, step), "The out-of-fold matrix")
    elif view == "Cheating":
        band, source = (
            stacking.honest_or_not(in_sample),
            "in-sample" if in_sample else "out-of-fold",
        )
        lesson.says(f"With {source} predictions, 90% intervals cover {band.covered.mean():.0%}.")
        widgets.chart(band_chart(band), "The intervals and new points")
    else:
        lesson.says("Split conformal gives up half of its rows to calibrate. What does that cost?")
        label = f"Draw {stacking.REPEATS} samples of each size"
        if found := lesson.simulation("small samples", label, stacking.small_samples):
            widgets.chart(small_samples_chart(found), "Width against the number of rows")

lesson.end(
    "learn-stacking",
    "Out-of-fold predictions are honest, and in-sample ones are not. As no rows are set aside, a "
    "stack's intervals are narrower, most of all when rows are few.",
    r"""
Row $i$ is in fold $\phi(i)$. Learner $m$ gives $Z_{i,m} = \hat\mu_m(\text{rows outside fold }
\phi(i),\ X_i)$. The meta-learner is a linear regression of $Y$ on $Z$, and full conformal
prediction runs on it alone. A new row's $Z$ comes from learners refitted on all the rows.
""",
)
