"""The calendar of a table in time order, and how far ahead to forecast."""

from contextlib import suppress

import streamlit as st

from stackcp.app.components.escaping import plain
from stackcp.app.state.workspace import Workspace
from stackcp.errors import InputError
from stackcp.evaluation.settings import Settings, calendar_of
from stackcp.forecasting.calendar.calendar import Calendar
from stackcp.forecasting.calendar.inference import SPACINGS
from stackcp.forecasting.calendar.public_holidays import region_names
from stackcp.tables.table import Table, kind_of


def _understood(table: Table, settings: Settings) -> tuple[Calendar, str] | None:
    """Without the user's choices if they do not fit, so that their menus stay to undo them."""
    times = table.frame.loc[table.frame[settings.target].notna(), settings.time]
    for each in (settings, settings.changed(spacing=None, holidays=None)):
        with suppress(InputError):  # the Model page names the fault
            calendar = calendar_of(table, each)
            return calendar, calendar.summary(times)
    return None


def _holiday_picker(workspace: Workspace) -> None:
    names, chosen = region_names(), workspace.settings.holidays
    st.selectbox(
        "Public holidays",
        list(dict.fromkeys([*names, *filter(None, [chosen])])),
        None,
        format_func=lambda code: f"{names[code]} ({code})" if code in names else code,
        placeholder="None; type a country",
        help="The model learns what holidays do. If you never have rows on them, the coming "
        "dates skip them.",
        **workspace.bind("holidays"),
    )


def _spacing_picker(workspace: Workspace) -> None:
    st.selectbox(
        "How far apart are the times?",
        SPACINGS,
        None,
        format_func=lambda spacing: "Irregular" if spacing == "irregular" else f"One {spacing}",
        placeholder="As found",
        width=240,
        **workspace.bind("spacing"),
    )


def _calendar(workspace: Workspace, calendar: Calendar, summary: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":material/calendar_month: {plain(summary)}", width="stretch")
        if workspace.settings.spacing:
            _spacing_picker(workspace)
        elif not calendar.doubt:
            with st.popover("Not right?", type="tertiary"):
                _spacing_picker(workspace)
    if calendar.doubt and not workspace.settings.spacing:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(plain(calendar.doubt), icon=":material/help:")
            _spacing_picker(workspace)
    for note in calendar.notes:
        st.info(plain(note), icon=":material/info:")


def horizon_pickers(workspace: Workspace, table: Table) -> None:
    settings = workspace.settings
    roles = settings.target, settings.time, settings.series
    key = table, *roles, settings.spacing, settings.holidays
    if not (found := workspace.remembered("calendar", key, lambda: _understood(table, settings))):
        return
    calendar, summary = found
    left, middle, right = st.columns(3, gap="large")
    left.number_input(
        f"How many {calendar.noun}s ahead?",
        1,
        value=None,
        placeholder="None: fixed limits",
        help="The test makes such forecasts from earlier dates, and counts how often they held.",
        **workspace.bind("horizon", True),
    )
    if settings.horizon:
        others = [name for name in table.frame if name not in (settings.target, settings.time)]
        middle.selectbox(
            "Column that tells several series apart",
            [name for name in others if kind_of(table.frame[name]) != "date"],
            None,
            placeholder="None: one series",
            **workspace.bind("series", True),
        )
        if settings.holidays or calendar.takes_holidays:
            with right:
                _holiday_picker(workspace)
        _calendar(workspace, calendar, summary)
