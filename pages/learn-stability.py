from functools import partial

import streamlit as st

from stackcp.charts.lessons.stacks import bound_chart, score_pairs_chart
from stackcp.lessons import stability
from stackcp.ui import lesson, widgets

controls, chart = lesson.begin(
    "Why the guarantee is approximate",
    "An oracle stack that trains on the new row too is exactly valid. The feasible one stays "
    "close to it if its learners are stable.",
)
with controls:
    learner = st.radio("Base learner", list(stability.LEARNERS), **lesson.in_url("learner"))
    samples = st.slider("Samples", 4, 40, 16, 4, **lesson.in_url("samples"))
    lesson.guess_first(
        "With an unstable learner, which collapses: the coverage, or the proof?",
        "The proof. Its bound counts every move of a score as harm, but moves go both ways.",
    )

pairs, bound = chart.columns(2)
with pairs:
    scores = stability.new_row_scores(learner, samples)
    moved = abs(scores[:, 0] - scores[:, 1])
    lesson.says(f"Scores move by up to {moved.max():.2f}, {moved.mean():.2f} on average.")
    widgets.chart(score_pairs_chart(scores), "Each sample's new row, scored in both stacks")
with bound:
    label = f"Repeat on {stability.REPEATS} samples"
    if found := lesson.simulation(learner, label, partial(stability.simulate, learner)):
        lesson.says(
            f"Oracle {found.symmetric_coverage:.0%}, feasible {found.feasible_coverage:.0%}, "
            f"best bound {max(found.bound.max(), 0):.0%}."
        )
        widgets.chart(bound_chart(found), "The bound of Proposition 3 and the observed coverage")

lesson.end(
    "learn-stability",
    "Stable learners give a stronger bound. The bound is cautious: observed coverage stays near "
    "90% with either learner.",
    r"""
Let $R$ be the new row's score and $r$ the threshold in the symmetric (oracle) stack, and
$\tilde R$, $\tilde r$ those in the feasible one. For any $\epsilon > 0$, Proposition 3 gives

$$\text{coverage} \ge 1 - \alpha - \delta - h(\epsilon),$$

where $\delta = \Pr(\max(|\tilde R - R|, |\tilde r - r|) \ge \epsilon/2)$ and
$h(\epsilon) = \Pr(r - \epsilon < R \le r)$. Here both are shares of the simulated samples, so each
figure is uncertain by 2 or 3 points.
""",
)
