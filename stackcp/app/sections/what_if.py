"""One case, typed into a form."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from stackcp import text
from stackcp.app.components import widgets
from stackcp.app.components.escaping import plain
from stackcp.app.sections.chances import threshold_field
from stackcp.app.sections.look_closer import along
from stackcp.arrays import Floats
from stackcp.conformal.second_level import IntervalLevel, SetLevel
from stackcp.estimators.model import Model, gives_intervals, gives_sets
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.explain.cases import Answerer
from stackcp.evaluation.split import labelled_rows
from stackcp.prediction.new_rows import Predictor, Request, doubts, oddities
from stackcp.reporting.charts.pictures import draw
from stackcp.reporting.charts.style import COLOURS, NEUTRAL
from stackcp.reporting.charts.trust import bar_chart
from stackcp.reporting.story.dots import dot_levels, dotplot
from stackcp.reporting.story.presentation import PresentationOptions
from stackcp.reporting.story.teller import axis_title
from stackcp.tables.table import kind_of
from stackcp.text import label_text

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


def _promise(limits: Floats, request: Request, unit: str) -> str:
    low, high = (text.amount(value, unit) for value in limits)
    if request.side == "both":
        return f"with a {text.level(request.alpha)} interval of {low} to {high}"
    limit = f"at most {high}" if request.side == "upper" else f"at least {low}"
    return f"and {limit}, {text.how_often(request.alpha)}"


def _interval(
    analysis: Analysis, model: Model[IntervalLevel], case: pd.DataFrame, request: Request, unit: str
) -> None:
    outputs, target = model.outputs(case), analysis.settings.target
    predictions, limits, cautions = model.level.answer(outputs, request.alpha, request.side)
    best = text.amount(predictions[0], unit)
    st.subheader(plain(f"About {best}, {_promise(limits[0], request, unit)}"), anchor=False)
    widgets.warn(cautions)
    threshold = threshold_field(analysis, "Threshold")
    chance = 1 - float(model.level.cdf(outputs, np.array([threshold]))[0, 0])
    event = f"{target} is above {text.amount(threshold, unit)}"
    st.write(plain(f"The estimated chance that {event} is {text.chance(chance)}."))
    dots = model.level.quantiles(outputs, dot_levels(20))[0]
    if np.isfinite(dots).all():
        plot = dotplot(
            dots, limits[0], axis_title(target, PresentationOptions(unit=unit)), unit, threshold
        )
        widgets.chart(draw(plot), f"Twenty equally likely values of {target} for this case")
        st.caption("Each dot is one of twenty equally likely outcomes. The bar is the range.")


def _set(analysis: Analysis, model: Model[SetLevel], case: pd.DataFrame, request: Request) -> None:
    judgement = model.level.judge(model.outputs(case))
    _, (kept,), cautions = model.level.decide(judgement, request.alpha, request.allow_empty)
    names, chances = (
        np.array([*map(label_text, model.level.classes)]),
        model.level.chances(judgement)[0],
    )
    top = np.argsort(-chances)[:10]
    # Of two outcomes, people ask about the rarer: churn, fraud, a relapse.
    counts = analysis.table.frame[analysis.settings.target].value_counts()
    rarer = names == label_text(counts.index[-1])
    named = int(rarer.argmax()) if len(names) == 2 and rarer.any() else top[0]
    share = text.chance(chances[named]).removeprefix("about ")
    event = f"{analysis.settings.target} is {names[named]}"
    st.subheader(plain(f"The chance that {event}: {share}"), anchor=False)
    held = text.listing(list(names[kept])) or "no label: the model is unsure of this case"
    st.write(plain(f"The {text.level(request.alpha)} set holds {held}."))
    widgets.warn(cautions)
    colours = np.where(kept[top], COLOURS["stacked"], NEUTRAL).tolist()
    labels = [text.chance(each).removeprefix("about ") for each in chances[top]]
    figure = bar_chart(list(names[top]), chances[top].tolist(), "Estimated chance", colours, labels)
    widgets.chart(figure.update_xaxes(showticklabels=False), "The chance of each label")
    st.caption("Blue labels are in the set. The Trust page shows how such chances came true.")


def answer(
    analysis: Analysis, predictor: Predictor, case: pd.DataFrame, request: Request, unit: str
) -> None:
    widgets.warn(doubts(analysis, request.alpha))
    if odd := oddities(analysis, case).iloc[0]:
        widgets.warn([f"This case is far outside the training data: {odd}."])
    model = predictor.model
    if gives_sets(model):
        _set(analysis, model, case, request)
    elif gives_intervals(model):
        _interval(analysis, model, case, request, unit)


def along_a_column(
    analysis: Analysis, predictor: Predictor, case: pd.DataFrame, request: Request, unit: str
) -> None:
    model, settings = predictor.model, analysis.settings
    asked = request.alpha, request.side, request.allow_empty
    answerer = Answerer(model.schema, model.stack, model.level, *asked)
    st.subheader("Along one column", anchor=False)
    training = labelled_rows(analysis.table, settings)
    along.show(analysis, answerer, case, training, settings.predictors, unit, "case_along")
