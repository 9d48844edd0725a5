import streamlit as st

from stackcp import text
from stackcp.charts.lessons.bands import band_chart
from stackcp.charts.style import COLOURS, NEUTRAL
from stackcp.lessons.split import MODELS, error_bars
from stackcp.ui import lesson, widgets

controls, chart = lesson.begin(
    "What “90%” promises",
    "A 90% interval should hold 90 of every 100 new values. Whether it does is easy to count.",
)
with controls:
    model = st.radio("Model", MODELS, **lesson.in_url("model"))
    alpha = lesson.coverage_control("promise")
    seed = st.number_input("Sample", 1, 999, **lesson.in_url("sample"))
    lesson.guess_first(
        "If the model is useless, will conformal intervals miss more often?",
        "No. They miss just as rarely, and are far wider.",
    )

names = ("Its own bars", "Conformal")
for place, name, band, colour in zip(
    chart.columns(2),
    names,
    error_bars(model, alpha, seed),
    (NEUTRAL, COLOURS["split"]),
    strict=True,
):
    with place:
        lesson.says(f"{name}: {band.covered.mean():.0%} inside, {text.number(band.width)} wide")
        widgets.chart(band_chart(band, colour), name)

lesson.end(
    "learn-intervals",
    "A model that judges itself on its training rows is too sure of itself. Conformal intervals "
    "keep the promise with any model, and a poor model pays in width.",
    r"""
The promise is $\Pr(Y_{n+1} \in C(X_{n+1})) \ge 1 - \alpha$.

The model's own bars are $\hat\mu(x) \pm z_{1-\alpha/2}\,\hat\sigma$, where $\hat\sigma$ comes from
its 80 training errors. The conformal ones are $\hat\mu(x) \pm \hat r$, where $\hat r$ is one of the
sorted errors on 500 other rows. Coverage is counted on 2,000 new points, of which 150 are drawn.
""",
)
