"""What each learner adds, on the page that looks inside the stack."""

from functools import partial

import streamlit as st

from stackcp import text
from stackcp.app.components import steps, widgets
from stackcp.app.state.workspace import Workspace
from stackcp.diagnostics.wording import words_for
from stackcp.estimators.learners.catalogue import label_of
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.explain.contributions import contributions
from stackcp.reporting.charts.style import COLOURS, NEUTRAL
from stackcp.reporting.charts.trust import bar_chart

_NAME = "contributions"


def show(workspace: Workspace, analysis: Analysis) -> None:
    st.subheader("What does each learner add?", anchor=False)
    found = analysis.findings.get(_NAME)
    if found is None:
        work = partial(contributions, analysis, workspace.settings.alpha)
        if workspace.first_time(_NAME):
            workspace.start(_NAME, work)
        steps.job_button(workspace, _NAME, "Leave out each learner", work)
        return
    words, rows = words_for(analysis), found["learners"]
    measure = f"{words.loss or words.typical_size.lower()} at {text.level(found['alpha'])}"
    if any(row["error"] is None for row in rows):
        st.write(f"The {measure} is zero or infinite, so there is nothing to compare.")
        return
    clear = [abs(row["change"]) > 2 * row["error"] for row in rows]
    best = max(range(len(rows)), key=lambda place: rows[place]["change"] * clear[place])
    if clear[best] and rows[best]["change"] > 0:
        name, change = label_of(rows[best]["learner"]), rows[best]["change"]
        st.write(f"Without {name}, the {measure} would be {change:.1%} worse.")
    else:
        st.write(f"Leaving out any one learner makes the {measure} no worse, within noise.")
    figure = bar_chart(
        [label_of(row["learner"]) for row in rows],
        [100 * row["change"] for row in rows],
        f"Change in the {measure} without it, in percent",
        [COLOURS["stacked"] if each else NEUTRAL for each in clear],
        [f"{row['change']:+.1%} ± {2 * row['error']:.1%}" for row in rows],
    )
    widgets.chart(figure, "How much worse the test goes without each learner")
    st.caption(
        "Grey bars are within noise. Similar learners stand in for each other, so each may add "
        "little alone. Choosing learners by these test rows makes the test flatter the choice."
    )
