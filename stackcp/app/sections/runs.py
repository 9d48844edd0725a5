"""The parts of the Runs page."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from stackcp import text
from stackcp.app.components import grids, steps
from stackcp.app.components.escaping import plain
from stackcp.app.jobs import specs
from stackcp.app.state.workspace import Workspace
from stackcp.diagnostics.runs import against, changes, measure
from stackcp.diagnostics.words import words_for
from stackcp.errors import InputError
from stackcp.estimators.learners.catalogue import label_of
from stackcp.evaluation.run import prepare
from stackcp.evaluation.runs import Run, each_left_out, other_folds
from stackcp.evaluation.settings import Settings


def overview(runs: Sequence[Run], shown: Run, alpha: float) -> None:
    rows, verdicts = [], f"{measure(shown.analysis).capitalize()} against run {shown.number}"
    for run in runs:
        analysis, words = run.analysis, words_for(run.analysis)
        outcome = analysis.outcome("stacked", alpha)
        score = outcome.figures.get("interval_score")
        rows.append(
            {
                "Run": run.title,
                verdicts: "On show" if run is shown else against(run, shown, alpha)[0],
                f"Differs from run {shown.number}": ", ".join(changes(shown.analysis, analysis)),
                "Coverage": 100 * outcome.coverage,
                "Target": "missed" if outcome.falls_short else "met",
                words.typical_size: analysis.typical_size("stacked", alpha),
                **({} if score is None else {"Interval score": score}),
                "Time to fit": run.seconds,
                "Waited": run.waited,
                "K": analysis.settings.n_folds,
                "Learners": ", ".join(map(label_of, analysis.settings.learners)),
            }
        )
    frame, number = pd.DataFrame(rows), st.column_config.NumberColumn
    formats = {"Coverage": number(format="%.1f%%")}
    formats |= dict.fromkeys(("Time to fit", "Waited"), number(format="%.1f s"))
    grids.show(frame, frame, column_config=formats)


def _untried(workspace: Workspace, each: list[Settings]) -> tuple[list[Settings], float]:
    """Those that are new, and that the table has enough rows for; and the time that they take."""
    assert workspace.table is not None
    found = []
    for settings in each:
        if not any(run.answers(workspace.table.digest, settings) for run in workspace.runs):
            try:
                prepare(workspace.table, settings)
            except InputError:
                continue
            found.append(settings)
    return found, specs.fit_seconds(workspace.table, found, workspace.fit_caches)


def sweeps(workspace: Workspace, shown: Run) -> None:
    if steps.under_way(workspace, "sweep"):
        return
    settings = shown.analysis.settings.changed(alpha=workspace.settings.alpha)
    if workspace.table is None or workspace.table.digest != shown.analysis.table.digest:
        return
    (folds, folds_take), (fewer, fewer_take) = workspace.remembered(
        "sweeps",
        (settings, workspace.runs),
        lambda: [_untried(workspace, each(settings)) for each in (other_folds, each_left_out)],
    )
    ks = text.listing([each.n_folds for each in folds])
    offers = [
        (f"Try K = {ks}", folds, folds_take),
        ("Try leaving out each learner", fewer, fewer_take),
    ]
    with st.container(horizontal=True):
        for label, each, seconds in offers:
            if each and st.button(
                label, icon=":material/science:", help=f"Roughly {text.duration(seconds)}."
            ):
                workspace.start_fits(each)
                st.rerun()


def manage(workspace: Workspace, shown: Run) -> None:
    runs = {run.number: run for run in workspace.runs}
    titles = {number: run.title for number, run in runs.items()}
    picker, namer, actions = st.columns([3, 3, 3], vertical_alignment="bottom")
    if st.session_state.get("chosen_run") not in runs:
        st.session_state.chosen_run = shown.number
    st.session_state.chosen_run = st.session_state.chosen_run  # so that a new name shows
    run = runs[picker.selectbox("Run", titles, format_func=titles.__getitem__, key="chosen_run")]

    def rename() -> None:
        run.name = st.session_state.run_name.strip() or run.name

    st.session_state.run_name = run.name
    namer.text_input("Name", key="run_name", max_chars=80, on_change=rename)
    with actions.container(horizontal=True):
        st.button(
            "Restore",
            icon=":material/undo:",
            help="Show this run on every page, and bring back its settings.",
            disabled=run is shown,
            on_click=workspace.restore,
            args=(run,),
        )
        with st.popover("Delete", icon=":material/delete:", key=f"delete {id(run)}"):
            st.write(plain(f"Delete “{run.title}”? This cannot be undone."))
            st.button("Yes, delete it", on_click=workspace.delete, args=(run,))
