import numpy as np
import streamlit as st

from stackcp.charts.lessons.ranks import lottery_chart
from stackcp.lessons.split import lottery
from stackcp.ui import lesson, widgets

ALPHA, SIZES = 0.1, [10, 20, 50, 100, 200, 500, 1000, 2000]

controls, chart = lesson.begin(
    "The coverage lottery",
    "90% is an average over samples. You have just one sample, and it may be lucky or unlucky.",
)
with controls:
    n = st.select_slider("Calibration rows (n)", SIZES, 50, **lesson.in_url("calibration"))
    m = st.select_slider("Test rows", SIZES, 200, **lesson.in_url("test"))
    lesson.guess_first(
        "Will 2,000 test rows pin coverage at 90%?",
        "Not if n is small. More test rows only measure the luck of the calibration rows better.",
    )

found = lottery(n, m, ALPHA)
low, high = np.quantile(found.coverages, [0.025, 0.975], method="nearest")
with chart:
    mean = found.coverages.mean()
    lesson.says(f"Coverage averages {mean:.1%}; 95 of 100 samples give {low:.0%} to {high:.0%}.")
    widgets.chart(lottery_chart(found, 1 - ALPHA), "Coverage over repeated samples")

lesson.end(
    "learn-lottery",
    "One result a little under the target is no sign of a fault. The spread is known in advance, "
    "and gets small only when calibration and test rows are both many.",
    r"""
With $k = \lceil (1-\alpha)(n+1) \rceil$ and no ties, the true coverage of split conformal follows
$\mathrm{Beta}(k,\ n+1-k)$. The number of covered rows among $m$ follows
$\mathrm{BetaBinomial}(m,\ k,\ n+1-k)$. So coverage has mean $k/(n+1)$, and a variance near
$\alpha(1-\alpha)(1/n + 1/m)$. The grey band on the Compare page is this law.
""",
)
