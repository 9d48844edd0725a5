import streamlit as st

from stackcp.charts.lessons.bands import band_chart, with_zones
from stackcp.charts.style import COLOURS
from stackcp.lessons.uneven import METHODS, uneven_band, zone_coverage
from stackcp.ui import lesson, widgets

controls, chart = lesson.begin(
    "Right on average is not right for everyone",
    "These points are noisy in the middle and calm at the ends. Every method is right on average.",
)
with controls:
    method = st.radio("Method", METHODS, **lesson.in_url("method"))
    alpha = lesson.coverage_control("aim")
    lesson.guess_first(
        "Which methods will serve the noisy middle?",
        "The adaptive score and CQR. The paper's score lets width follow only the predictions, "
        "and here the noise does not.",
    )

with chart:
    with st.spinner("Fitting, once for everyone"):
        band = uneven_band(method, alpha)
    zones = zone_coverage(band)
    lesson.says(
        f"{band.covered.mean():.0%} covered overall, and {zones.min():.0%} in the worst zone."
    )
    colour = COLOURS[{"Constant width": "split", "CQR": "cqr"}.get(method, "stacked")]
    widgets.chart(with_zones(band_chart(band, colour, (0, 105)), zones), "Coverage in five zones")

lesson.end(
    "learn-groups",
    "The guarantee is only for the average. A method that learns where the noise is spreads its "
    "misses more evenly, but none can promise that: check the groups that you care about.",
    r"""
The guarantee is marginal, $\Pr(Y \in C(X)) \ge 1-\alpha$, and not conditional on $X = x$.

| Method | Score |
|---|---|
| Constant width | $\lvert y - \hat y\rvert$ |
| The paper's | $\lvert y - \hat y\rvert / (1 + \hat\delta)$, with $\hat\delta$ linear in $Z$ |
| Adaptive | Where $y - \hat y$ falls among the errors of similar rows |
| CQR | $\max(\hat q_{\text{low}} - y,\ y - \hat q_{\text{high}})$ |

The band is drawn through the median limits of narrow slices; misses use each point's own limits.
""",
)
