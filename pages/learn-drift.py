import streamlit as st

from stackcp.app.components import widgets
from stackcp.app.lessons import course
from stackcp.course.drift import simulation
from stackcp.course.drift.charts import recent_chart, shift_chart, stream_chart
from stackcp.course.drift.simulation import AFTER, DRIFTS, RECENT, SHIFTS, change_in_words
from stackcp.course.shared.charts import band_chart

SLOW_OVEN = "Outcomes rise", 3.0

lesson = course.begin(
    "learn-drift",
    "When the world moves on",
    "The promise rests on one assumption: that new orders are like the old ones.",
)

with st.spinner("Fitting, once for everyone"):
    calm, slow = simulation.drifted(SLOW_OVEN[0], 0.0), simulation.drifted(*SLOW_OVEN)
lesson.step(
    "A promise made in spring",
    "The shop set its 90% intervals from the spring's orders. While nothing changes they work: "
    f"they cover {calm.covered.mean():.0%} of {AFTER:,} new orders, at a median width of "
    f"{calm.width:.1f} minutes.",
)
if not lesson.compact:
    widgets.chart(band_chart(calm), "The intervals before any change")

lesson.guess(
    f"An oven breaks. {change_in_words(*SLOW_OVEN)}. What do the intervals do?",
    ("They widen", "They move later", "Nothing"),
    2,
    "They are worked out from the distance and the old orders, and neither has changed. Their "
    f"coverage falls to {slow.covered.mean():.0%}.",
)

lesson.step(
    "The old errors are out of date",
    "Orders are no longer exchangeable: a new one tends to have a higher score than the old "
    "ones, so its rank is no longer a fair draw.",
)
lesson.define("Drift")

lesson.step(
    "Three ways to break the promise",
    "Choose a change, and make it larger. Watch the coverage, and see whether the width gives "
    "any warning. Longer trips hurt when they go well past the 10 km that the model has seen, but "
    "the distances show them at once. The other two changes show only in the true delivery times.",
)
controls, picture = lesson.stage()
with controls:
    stories = "Customers live further off", "The kitchen slows down", "Traffic turns erratic"
    kind = st.radio("What changes", DRIFTS, captions=stories, **course.in_url("drift"))
    shift = st.slider(
        "Size of the change", 0.0, float(SHIFTS[-1]), 0.0, 0.5, "%.1f", **course.in_url("shift")
    )
    keep_up = st.toggle("Keep up", **course.in_url("keep_up"))
with picture:
    band, curves = simulation.drifted(kind, shift), [simulation.drift_curve(kind)]
    if keep_up:
        stream = simulation.streams(kind, shift).tracked
        name, coverage, width = "Intervals that keep up", stream.coverage_after, stream.width_after
        figure = stream_chart(stream)
        curves.append(simulation.tracked_curve(kind))
    else:
        name, coverage, width = "Fixed intervals", band.covered.mean(), band.width
        figure = band_chart(band, y_range=(0, 115))
    course.says(
        f"{change_in_words(kind, shift)}. {name} cover {coverage:.0%}, at a median width of "
        f"{width:.1f} minutes."
    )
    left, right = st.columns([3, 2])
    with left:
        widgets.chart(figure, f"{name} and new orders")
    with right:
        widgets.chart(shift_chart(curves, shift), "Coverage by the size of the change")

lesson.step(
    "The remedy: intervals that keep up",
    "The shop learns the true time of every delivery, so it can correct itself. Set each edge "
    "from the recent errors. After a miss, push that edge out; after each order that it holds, "
    "draw it in a little. Switch on **Keep up**, above, to watch this, order by order.",
)
if not lesson.compact:
    change = (kind, shift) if shift else SLOW_OVEN
    fixed, tracked = streams = simulation.streams(*change)
    course.says(
        f"{change_in_words(*change)}. Over the next {AFTER:,} orders, keeping up covers "
        f"{tracked.coverage_after:.0%} instead of {fixed.coverage_after:.0%}, at a median width "
        f"of {tracked.width_after:.1f} minutes instead of {fixed.width_after:.1f}."
    )
    widgets.chart(recent_chart(streams), f"Coverage of the last {RECENT} orders")
lesson.write(
    "This is a different promise: over a long run, about 90% of orders or more are covered. It "
    "says nothing of the next order, and misses bunch up just after a change. Nor does it mend "
    "the model: the edges chase the new times, but the prediction stays wrong until you train "
    "again. stackcp sets its edges by this rule when it forecasts a table in time order."
)

lesson.end(
    "Under drift, fixed intervals can miss far more often and look as sure as ever. Keep checking "
    "against the true values. Intervals that learn from their misses win back the coverage in the "
    "long run, often with more width.",
    r"""
Rows are exchangeable if $(X_1, Y_1), \dots, (X_{n+1}, Y_{n+1})$ has the same distribution in any
order. The paper assumes this, and has no remedy for drift. For a size $s$, the three changes are
$x \to x + s$, $\ y \to y + 3s$, and noise multiplied by $1 + 0.4s$.

To keep up, each edge may miss a share $\alpha/2$. Let $M_i$ be 1 if order $i$ passed that edge, and
otherwise 0. At order $t$, the edge's distance from the prediction, in mean errors, is

$$d_t = q_t + 2\sinh(S_t/10), \qquad S_t = \sum_{i<t} (M_i - \alpha/2),$$

where $q_t$ estimates the $1-\alpha/2$ quantile of recent errors in that direction. If errors are
bounded, a large enough $S_t$ rules out another miss. So $S_t$ stays below some $B$, and the edge
misses at most $\alpha/2 + B/T$ of $T$ orders, in whatever order they come. An edge never crosses
the prediction, so coverage can end above the target.
""",
)
