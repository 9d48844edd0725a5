"""The Trust page's check of stated chances."""

from collections.abc import Callable
from typing import Any

import numpy as np
import streamlit as st

from stackcp.app.components import widgets
from stackcp.app.components.escaping import plain
from stackcp.arrays import Floats, Mask
from stackcp.diagnostics.chances import reliability
from stackcp.evaluation.analysis import Analysis
from stackcp.reporting.charts.trust import reliability_chart
from stackcp.tasks.classification.analysis import SetAnalysis
from stackcp.tasks.regression.analysis import IntervalAnalysis
from stackcp.text import label_text


def threshold_field(analysis: Analysis, label: str) -> float:
    """One value for all pages. It starts at the target's median."""
    target = analysis.settings.target
    start = float(f"{analysis.table.frame[target].median():.3g}")
    key = f"threshold_{analysis.table.digest}_{target}"
    return st.number_input(label, value=start, format="%.10g", key=key, persist_state="session")


def pick_label(analysis: SetAnalysis) -> tuple[Floats, Mask]:
    names, codes = [*map(label_text, analysis.classes)], analysis.codes(analysis.y_test)
    counts = np.bincount(codes + 1, minlength=len(names) + 1)[1:]
    label = st.selectbox(
        plain(f"The chance that {analysis.settings.target} is"),
        range(len(names)),
        int(counts.argmin() if len(names) == 2 else counts.argmax()),
        format_func=names.__getitem__,
    )
    return analysis.chances[:, label], codes == label


def pick_threshold(analysis: IntervalAnalysis) -> tuple[Floats, Mask]:
    label = plain(f"The chance that {analysis.settings.target} is above")
    threshold = threshold_field(analysis, label)
    return analysis.chances_above(threshold), analysis.y_test > threshold


def check(analysis: Analysis, pick: Callable[[Any], tuple[Floats, Mask]]) -> None:
    """`pick` asks for an event, and gives its stated chances and whether it happened."""
    st.subheader("Do stated chances come true?", anchor=False)
    words, picture = st.columns([2, 3], gap="large")
    with words:
        stated, happened = pick(analysis)
        found = reliability(stated[analysis.counted], happened[analysis.counted])
        st.write(plain(found.sentence))
        st.caption(
            "Test rows are grouped by the chance that the model gave them. Honest chances lie on "
            "the dotted line, give or take the grey bars. They are estimates, with no guarantee."
        )
    with picture:
        widgets.chart(reliability_chart(found.bands), "Stated chances against what happened")
