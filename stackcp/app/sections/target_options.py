"""The settings that belong to one kind of target."""

import streamlit as st

from stackcp.app.state.workspace import Workspace
from stackcp.course.glossary import GLOSSARY


def _for_numbers(workspace: Workspace) -> None:
    scores = {"adaptive": "Adaptive", "paper": "The paper's"}
    st.radio(
        "Conformity score",
        list(scores),
        format_func=scores.__getitem__,
        horizontal=True,
        help=GLOSSARY["Conformity score"],
        **workspace.bind("conformity"),
    )
    for place, label, setting in zip(
        st.columns(2), ("Never below", "Never above"), ("lower_bound", "upper_bound"), strict=True
    ):
        place.number_input(
            label, value=None, format="%.10g", placeholder="No bound", **workspace.bind(setting)
        )
    st.toggle(
        "Log scale for the target", help=GLOSSARY["Log scale"], **workspace.bind("log_target")
    )
    st.toggle(
        "Whole-number limits",
        help="For counts and ratings. Rounding inward loses no coverage.",
        **workspace.bind("whole_numbers"),
    )


def _for_labels(workspace: Workspace) -> None:
    st.toggle("Cover each class", help=GLOSSARY["Coverage by class"], **workspace.bind("by_class"))


def target_options(workspace: Workspace) -> None:
    {"regression": _for_numbers, "classification": _for_labels}[workspace.settings.task](workspace)
