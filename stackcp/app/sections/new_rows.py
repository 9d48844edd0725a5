"""A table of new rows: where it comes from, and its predictions."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from stackcp import text
from stackcp.app.components import downloads, widgets
from stackcp.app.components.escaping import plain
from stackcp.app.sections import loading
from stackcp.app.sections.present import findings
from stackcp.app.state.workspace import Upload, Workspace
from stackcp.errors import InputError
from stackcp.evaluation.analysis import Analysis
from stackcp.prediction.new_rows import Predictor, Request, unlabelled_rows
from stackcp.reporting import exports
from stackcp.reporting.tables import with_columns, with_level
from stackcp.tables.table import Table

_PREVIEW_ROWS = 500


def upload(workspace: Workspace, analysis: Analysis) -> Table | None:
    """The uploaded new rows, if there are any that can be read."""

    def keep(file: Upload | None) -> None:
        workspace.new_rows = file

    def arrived() -> None:
        file = st.session_state.new_rows_file
        keep(Upload(file.getvalue(), file.name) if file else None)

    st.file_uploader(
        "Upload new rows, with the same column names", key="new_rows_file", on_change=arrived
    )
    if (given := workspace.new_rows) is None:
        return None
    st.button(plain(f"Stop using {given.name}"), on_click=keep, args=(None,))
    read = findings.read_upload(workspace, analysis, given)
    if isinstance(read, InputError):
        loading.refusal(given, read, keep)
        return None
    return read


def source(workspace: Workspace, analysis: Analysis) -> Table | None:
    """An upload if there is one, or else the rows that had no target."""
    uploaded = upload(workspace, analysis)
    if workspace.new_rows:
        return uploaded
    own = workspace.remembered("unlabelled", analysis, lambda: unlabelled_rows(analysis))
    return own if len(own.frame) else None


def offer(rows: pd.DataFrame, name: str) -> None:
    """The rows end with their coverage target, as `with_level` leaves them."""
    icon = ":material/download:"
    if len(rows):
        name = exports.name_at_level(name, rows.iloc[:, -1].iloc[0])
    with st.container(horizontal=True):
        csv, excel = partial(exports.to_csv, rows), partial(exports.to_excel, rows)
        downloads.button(
            "Download CSV", csv, f"{name}.csv", "text/csv", icon=icon, help=exports.CSV_NOTE
        )
        if len(rows) < exports.EXCEL_ROWS:
            downloads.button("Download Excel", excel, f"{name}.xlsx", icon=icon)
    if len(rows) < exports.EXCEL_ROWS:
        for note in exports.excel_notes(rows):
            st.caption(plain(note))


def rounded(rows: pd.DataFrame) -> pd.DataFrame:
    """A column of whole numbers, such as the limits of a count, gets no decimals."""

    def written(column: pd.Series) -> pd.Series:
        is_whole = column.dtype == float and not (column % 1 > 0).any()
        digits = 1 if is_whole else 3
        return column.map(
            lambda cell: text.number(cell, digits) if isinstance(cell, float) else cell
        )

    return rows.apply(written)


def with_extras(analysis: Analysis, request: Request) -> Request:
    """Further columns that the user can ask for."""
    if analysis.settings.task == "classification":
        return replace(request, chances=st.toggle("Add each label's chance", True))
    left, right = st.columns(2, gap="large")
    levels = left.multiselect(
        "Add quantiles",
        [0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95],
        format_func="{:.0%}".format,
        placeholder="None",
        help="The 90% quantile is a value that the target stays at or below 9 times in 10.",
        key="quantiles",
        persist_state="session",
    )
    value = right.number_input(
        "Add the chance of being above", value=None, format="%.10g", placeholder="No value"
    )
    thresholds = () if value is None else (value,)
    return replace(request, quantiles=tuple(sorted(levels)), thresholds=thresholds)


def predictions(
    workspace: Workspace, analysis: Analysis, predictor: Predictor, new: Table, request: Request
) -> None:
    try:
        found = workspace.remembered(
            "predictions",
            (new, id(predictor), request),
            lambda: predictor.predict(analysis, new, request),
        )
    except InputError as error:
        st.error(plain(error))
        return
    findings.keep_new_cases(workspace, analysis, new, found, request)
    rows, flagged = found.rows, (found.oddities != "").any()
    rows = with_columns(rows, {"caution": found.oddities}) if flagged else rows
    st.subheader(plain(f"Predicted {text.count(len(rows), 'row')} of {new.name}."), anchor=False)
    widgets.warn(found.cautions)
    offer(with_level(rows, request.alpha), "predictions")

    # The answers come first on screen, where a wide table would hide them.
    ours, theirs = rows.iloc[:_PREVIEW_ROWS, new.frame.shape[1] :], new.frame[:_PREVIEW_ROWS]
    st.dataframe(rounded(ours).join(theirs), hide_index=True, placeholder="")
    if len(rows) > _PREVIEW_ROWS:
        st.caption(f"These are the first {_PREVIEW_ROWS} rows; the downloads have them all.")
    widgets.bullets(new.notes)
