"""One case's answer as one of its columns changes."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from stackcp import text
from stackcp.app.components import widgets
from stackcp.app.components.escaping import plain
from stackcp.arrays import Indices
from stackcp.diagnostics.rows import along_sentence
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.explain.cases import Answerer, along
from stackcp.reporting.charts.one_row import along_chart


def show(
    analysis: Analysis,
    model: Answerer,
    case: pd.DataFrame,
    training: Indices,
    columns: Sequence[str],
    unit: str,
    key: str,
    truth: float | None = None,
) -> None:
    picker, sentence = st.columns([1, 3], gap="medium", vertical_alignment="bottom")
    name = picker.selectbox("Column to vary", columns, key=key)
    found = along(model, case, analysis.table.frame[name].iloc[training])
    if found is None:
        sentence.write(plain(f"{name} has no value in any training row."))
        return
    sentence.write(plain(along_sentence(found, unit)))
    band = f"{text.level(model.alpha)} {'interval' if model.side == 'both' else 'limit'}"
    widgets.chart(
        along_chart(found, analysis.settings.target, band, truth),
        "The answer as one column changes, above a histogram of the training rows",
        y_unit=unit if model.classes is None else "",
    )
    notes = [
        "A filled mark is a label in the set." * (model.classes is not None),
        "The dashed line is the row's own value." * (found.own is not None),
        "The other columns stay as they are, so some points may be unlike any real row, and "
        "coverage is not promised at each point. This shows the model, not cause and effect.",
    ]
    st.caption(" ".join(filter(None, notes)))
