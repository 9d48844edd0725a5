import streamlit as st

from stackcp.charts.lessons.ranks import candidate_chart, candidate_rank_chart
from stackcp.lessons import full
from stackcp.ui import lesson, widgets

controls, chart = lesson.begin(
    "Full conformal: try every answer",
    "Pretend that a candidate value is true, refit the line, and see whether it stands out.",
)
steps = full.bisection()
with controls:
    number = st.session_state.get("halving", 0)
    candidate = st.slider(
        "Candidate y", 0, 100, 50, disabled=bool(number), **lesson.in_url("candidate")
    )
    number = st.slider("Or let bisection choose: step", 0, len(steps), **lesson.in_url("halving"))
    lesson.guess_first(
        "Drag the candidate far up. Can it hide by pulling the line along?",
        "Only a little. The line follows by a fixed share of each move, so the candidate's "
        "error still grows fastest.",
    )

step = steps[number - 1] if number else None
trial = step.trial if step else full.trial(candidate)
with chart:
    verdict = "accepted" if trial.accepted else f"rejected (above {full.RANK})"
    doubt = f" The limit is between {step.inside:.2f} and {step.outside:.2f}." if step else ""
    lesson.says(
        f"y = {trial.candidate:.4g} ranks {trial.rank} of {full.ROWS + 1}: {verdict}.{doubt}"
    )
    line, ranks = st.columns([3, 2])
    with line:
        widgets.chart(candidate_chart(trial, step), "The candidate and the refitted line")
    with ranks:
        widgets.chart(candidate_rank_chart(trial), "The candidate's rank among the scores")
    tilt = (full.trial(1).line - full.trial(0).line) @ [-1, 1] / 10
    st.caption(
        f"No refit starts from scratch: each unit that the candidate rises adds {tilt:.4f} to the "
        "slope. That is the rank-one update."
    )

lower, upper = full.interval()
lesson.end(
    "learn-full",
    f"The accepted values, {lower:.1f} to {upper:.1f}, are the 90% interval, and no row was set "
    f"aside. Bisection finds a limit in {len(steps)} cheap updates.",
    r"""
With $A = (Z^\top Z)^{-1}$ and $B = A - \dfrac{A z_0 z_0^\top A}{1 + z_0^\top A z_0}$, the refit is
$\hat\beta_0 = \hat\beta + (y_0 - z_0^\top \hat\beta)\,B z_0$. The vector $B z_0$ is the same for
every candidate, so no matrix is inverted again.

A score is $|y_i - \hat y_i| / (1 + \hat\delta_i)$, where $\hat\delta$ is a line fitted to the
absolute residuals. The candidate is accepted if its score is at most the
$\lceil (1-\alpha)(n+1) \rceil$-th of the others.
""",
)
