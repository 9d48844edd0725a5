import streamlit as st

from stackcp.charts.lessons.sets import atlas_chart
from stackcp.lessons.glossary import GLOSSARY
from stackcp.lessons.sets import KINDS, atlas
from stackcp.ui import lesson, widgets

controls, chart = lesson.begin(
    "Sets: error bars for labels",
    "Is a point an A, a B or a C? Keep each label that would not make it stand out.",
)
with controls:
    alpha = lesson.coverage_control("certainty")
    by_class = st.toggle(
        "Cover each class", help=GLOSSARY["Coverage by class"], **lesson.in_url("by_class")
    )
    lesson.guess_first(
        "The rare class is often missed. What will it cost to cover it too?",
        "Larger sets. Missing it was the cheapest way to keep them small.",
    )

found = atlas(alpha, by_class)
with chart:
    by_kind = ", ".join(
        f"{kind} {share:.0%}" for kind, share in zip(KINDS, found.coverage_by_kind, strict=True)
    )
    size = found.sets.sum(axis=1).mean()
    lesson.says(f"{found.covered.mean():.0%} covered: {by_kind}. Mean size {size:.2f}.")
    widgets.chart(atlas_chart(found), "The size of the set at each place, and new points")

lesson.end(
    "learn-sets",
    "Sets grow where classes overlap. A rare class can be missed very often while the "
    "average looks fine; covering each class mends that, with larger sets.",
    r"""
A row's conformity $A_i$ is the share of its $k \approx \sqrt n$ nearest neighbours with its label,
plus the learners' mean probability of that label. For a candidate label $y$,

$$p(y) = \frac{1 + \#\{i : A_i^{(y)} \le A_{n+1}^{(y)}\}}{n + 1},$$

and the set is $\{y : p(y) > \alpha\}$. It is empty if no label passes. To cover each class
(Mondrian conformal prediction), count only the rows labelled $y$.
""",
)
