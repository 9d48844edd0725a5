"""One case, typed into a form."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from stackcp import text
from stackcp.analysis.results import Analysis
from stackcp.charts.intervals import fan_chart
from stackcp.charts.style import COLOURS, NEUTRAL
from stackcp.charts.trust import bar_chart
from stackcp.conformal.second_level import IntervalLevel, SetLevel
from stackcp.data.table import kind_of
from stackcp.handover.prediction import Predictor, doubts, oddities
from stackcp.lessons.glossary import GLOSSARY
from stackcp.models.model import Model, gives_intervals, gives_sets
from stackcp.text import label_text
from stackcp.ui import widgets
from stackcp.ui.escaping import plain

_MOST_OPTIONS = 1_000


def _field(place: Any, column: pd.Series, key: str) -> object:
    """It starts at the column's typical value. Emptied, it counts as missing."""
    present, label, kind = column.dropna(), plain(column.name), kind_of(column)
    if present.empty:
        return None

    def starting_at(typical: object) -> dict[str, Any]:
        # Only a widget whose own default is None can be emptied.
        st.session_state.setdefault(key, typical if 2 * len(present) > len(column) else None)
        return {"key": key, "persist_state": "session"}

    if kind == "category":
        values = present.value_counts().index[:_MOST_OPTIONS]
        return place.selectbox(label, values, None, placeholder="Missing", **starting_at(values[0]))
    middle = present.quantile(0.5, interpolation="nearest")
    if kind == "date":
        ends = min(pd.Timestamp.min.ceil("D"), middle), pd.Timestamp.max.floor("D")
        return pd.Timestamp(place.date_input(label, None, *ends, **starting_at(middle.date())))
    step = 1.0 if (present % 1 == 0).all() else float(f"{(present.std() or 1) / 10:.1g}")
    options = {"value": None, "step": step, "format": "%.10g", "placeholder": "Missing"}
    number = place.number_input(label, **options, **starting_at(float(middle)))
    return np.nan if number is None else number


def case_form(analysis: Analysis) -> pd.DataFrame:
    frame, names = analysis.table.frame, analysis.settings.predictors
    places = st.container(height=400 if len(names) > 8 else "content", border=True).columns(2)
    case = {
        name: [_field(places[position % 2], frame[name], f"case_{analysis.table.digest}_{name}")]
        for position, name in enumerate(names)
    }
    return pd.DataFrame(case)


def _interval(
    analysis: Analysis, model: Model[IntervalLevel], case: pd.DataFrame, alpha: float, unit: str
) -> None:
    predictions, limits, cautions = model.answer(case, alpha)
    best, low, high = (text.amount(value, unit) for value in (predictions[0], *limits[0]))
    st.subheader(
        plain(f"{best}, with a {text.level(alpha)} interval of {low} to {high}"), anchor=False
    )
    widgets.warn(cautions)
    target = analysis.settings.target
    start = float(f"{analysis.table.frame[target].median():.3g}")
    key = f"threshold_{analysis.table.digest}_{target}"
    threshold = st.number_input(
        "Threshold", value=start, format="%.10g", key=key, persist_state="session"
    )
    spread = model.level.spread(model.outputs(case))
    chance, how = spread.chance_above(threshold)
    share = f"{min(max(chance, 0.01), 0.99):.0%}"
    event = f"{target} is above {text.amount(threshold, unit)}"
    st.write(plain(f"The estimated chance that {event} is {how} {share}."))
    widgets.chart(
        fan_chart(spread, predictions[0], threshold, target), "The interval at each level"
    )


def _set(model: Model[SetLevel], case: pd.DataFrame, alpha: float) -> None:
    predictions, sets, cautions = model.answer(case, alpha)
    names, p_values = (
        np.array([*map(label_text, model.level.classes)]),
        model.level.judge(model.outputs(case)).p_values[0],
    )
    kept = text.listing(list(names[sets[0]])) or "no label: the model is unsure of this case"
    st.subheader(
        plain(
            f"Likeliest: {label_text(predictions[0])}. The {text.level(alpha)} set holds {kept}."
        ),
        anchor=False,
    )
    widgets.warn(cautions)
    top = np.argsort(-p_values)[:10]
    colours = np.where(sets[0][top], COLOURS["stacked"], NEUTRAL).tolist()
    labels = [f"{value:.3f}" for value in p_values[top]]
    figure = bar_chart(list(names[top]), p_values[top].tolist(), "p-value", colours, labels)
    widgets.chart(figure.add_vline(alpha, line={"color": NEUTRAL, "dash": "dash"}), "p-values")
    st.caption(GLOSSARY["p-value"])


def answer(
    analysis: Analysis, predictor: Predictor, case: pd.DataFrame, alpha: float, unit: str
) -> None:
    widgets.warn(doubts(analysis, alpha))
    if odd := oddities(analysis, case).iloc[0]:
        widgets.warn([f"This case is far outside the training data: {odd}."])
    model = predictor.model
    if gives_sets(model):
        _set(model, case, alpha)
    elif gives_intervals(model):
        _interval(analysis, model, case, alpha, unit)
