"""The calendar of a table in time order, and how far ahead to forecast."""

import streamlit as st

from stackcp.app.state.workspace import Workspace
from stackcp.errors import InputError
from stackcp.evaluation.settings import calendar_of
from stackcp.tables.table import Table, kind_of


def horizon_pickers(workspace: Workspace, table: Table) -> None:
    settings = workspace.settings
    try:
        noun = calendar_of(table, settings).noun
    except InputError:  # the Model page names this fault
        return
    left, right = st.columns([1, 2], gap="large")
    left.number_input(
        f"How many {noun}s ahead?",
        1,
        value=None,
        placeholder="None: fixed limits",
        help="Each forecast in the test knows only the outcomes from this long before.",
        **workspace.bind("horizon", True),
    )
    if settings.horizon:
        others = [name for name in table.frame if name not in (settings.target, settings.time)]
        right.selectbox(
            "Column that tells several series apart",
            [name for name in others if kind_of(table.frame[name]) != "date"],
            None,
            placeholder="None: one series",
            **workspace.bind("series", True),
        )
