import streamlit as st

from stackcp.charts.lessons.bands import band_chart, drift_chart
from stackcp.lessons.uneven import DRIFT_ALPHA, DRIFTS, SHIFTS, drift_curve, drifted
from stackcp.ui import lesson, widgets

controls, chart = lesson.begin(
    "When the world moves on",
    "The one assumption is that new rows are like the old ones. Break it, and watch.",
)
with controls:
    kind = st.radio("What changes", DRIFTS, **lesson.in_url("drift"))
    shift = st.slider("Shift", 0.0, float(SHIFTS[-1]), 0.0, 0.5, "%.1f", **lesson.in_url("shift"))
    lesson.guess_first(
        "Will the intervals widen to warn you?",
        "No. They were calibrated on the old rows. Only new true values reveal the misses.",
    )

band = drifted(kind, shift)
with chart:
    lesson.says(f"90% intervals cover {band.covered.mean():.0%}, at a width of {band.width:.1f}.")
    points, curve = st.columns([3, 2])
    with points:
        widgets.chart(band_chart(band, y_range=(0, 115)), "The old intervals and the new points")
    with curve:
        widgets.chart(
            drift_chart(SHIFTS, drift_curve(kind), shift, 1 - DRIFT_ALPHA), "Coverage by shift"
        )

lesson.end(
    "learn-drift",
    "When the data drifts, coverage falls and the intervals look as confident as ever. If your "
    "rows come in time order, test on the latest ones, and keep checking.",
    r"""
Rows are exchangeable if $(X_1, Y_1), \dots, (X_{n+1}, Y_{n+1})$ has the same distribution in any
order. Only then is the new score's rank uniform. For a shift $s$, the three changes are
$x \to x + s$, $\ y \to y + 3s$, and noise multiplied by $1 + 0.4s$.
""",
)
