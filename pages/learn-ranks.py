import streamlit as st

from stackcp import text
from stackcp.charts.lessons.ranks import ranks_chart
from stackcp.conformal.ranks import rows_needed
from stackcp.lessons.split import sorted_scores
from stackcp.ui import lesson, widgets

controls, chart = lesson.begin(
    "It all comes down to a rank",
    "Sort a model's errors on n rows it has not seen. A new error is equally likely to land in "
    "each of the n + 1 gaps.",
)
with controls:
    n = st.slider("Calibration rows (n)", 3, 60, 19, **lesson.in_url("rows"))
    alpha = lesson.coverage_control("level")
    lesson.guess_first(
        "How few rows still give a finite 90% interval?",
        "Nine. With eight, a new error beats them all one time in nine, which is more than 10%.",
    )

scores, rank = sorted_scores(n, alpha)
with chart:
    count = f"{text.level(alpha)} of {n + 1} gaps, rounded up, is {rank}"
    if rank <= n:
        lesson.says(f"{count}. So the interval is the prediction ± {scores[rank - 1]:.1f}.")
    else:
        lesson.says(
            f"{count}. No such score: the interval is infinite until n = {rows_needed(alpha)}."
        )
    widgets.chart(ranks_chart(scores, rank), "The sorted scores, with the threshold marked")

lesson.end(
    "learn-ranks",
    "The guarantee is a count of gaps, and needs no bell curve. With too few rows there are too "
    "few gaps, and only an infinite interval is honest.",
    r"""
The scores are $R_i = |Y_i - \hat\mu(X_i)|$, and $k = \lceil (1-\alpha)(n+1) \rceil$.

For exchangeable rows, $\Pr(R_{n+1} \le R_{(k)}) \ge k/(n+1) \ge 1-\alpha$. The interval is
$\hat\mu(x) \pm R_{(k)}$. It is finite only if $k \le n$, that is, $n \ge 1/\alpha - 1$.
""",
)
