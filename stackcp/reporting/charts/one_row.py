"""Charts of one row: what moved its answer, and its answer along a column."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from stackcp import text
from stackcp.diagnostics.rows import cell_text
from stackcp.evaluation.explain.cases import Along
from stackcp.evaluation.explain.shapley import Shares
from stackcp.reporting.charts.style import (
    COLOURS,
    NEUTRAL,
    literal,
    name_places,
    new_figure,
)
from stackcp.tables.table import kind_of

_MOST_BARS, _BINS = 8, 40


def shares_chart(shares: Shares, case: pd.DataFrame, title: str, scale: float = 1) -> go.Figure:
    """The largest effects, and the rest as one bar, so that the bars still add up."""
    order = np.argsort(-np.abs(shares.effects), kind="stable")
    top, rest = np.split(order, [_MOST_BARS - (len(order) > _MOST_BARS)])
    names, endings = [str(case.columns[place]) for place in top], []
    for place in top:
        cell = cell_text(case.iloc[0, place])
        endings.append(literal(f" = {cell if len(cell) <= 14 else cell[:13] + '…'}"))
    effects, errors = list(scale * shares.effects[top]), list(2 * scale * shares.errors[top])
    if len(rest):
        names.append(f"{len(rest):,} other columns")
        effects.append(scale * shares.effects[rest].sum())
    figure = new_figure(title, "", 100 + 28 * len(names))
    figure.add_bar(
        x=effects,
        y=list(range(len(names))),
        orientation="h",
        marker_color=[COLOURS["stacked"]] * len(top) + [NEUTRAL],
        error_x={"array": errors, "color": NEUTRAL, "thickness": 2},
        hovertext=["+" * int(effect > 0) + text.number(effect) for effect in effects],
        hoverinfo="text",
    )
    figure.add_vline(0, line={"color": NEUTRAL, "width": 1})
    return name_places(figure, names, endings).update_layout(margin_t=24)


def stand_apart(found: Along) -> bool:
    """Nothing lies between categories, or between a yes and a no."""
    return kind_of(found.seen) == "category" or len(found.values) <= 2


def _training_counts(found: Along) -> tuple[Sequence[Any], Any]:
    """Counted here, so that no rows go to the page."""
    seen, values = found.seen, found.values
    if stand_apart(found):
        return range(len(values)), seen.value_counts().reindex(values, fill_value=0).to_numpy()
    inside = seen[seen.between(values.iloc[0], values.iloc[-1])]
    if inside.nunique() <= _BINS:
        counts = inside.value_counts()
        return counts.index, counts.to_numpy()
    counts = pd.cut(inside, _BINS, precision=12).value_counts(sort=False)
    return pd.IntervalIndex(counts.index).mid, counts.to_numpy()


def along_chart(
    found: Along, y_title: str, add_answers: Callable[[go.Figure, Any], None]
) -> go.Figure:
    """The answer above; below, on the same axis, where the training rows lie."""
    apart = stand_apart(found)
    x = list(range(len(found.values))) if apart else found.values.tolist()
    figure = new_figure(str(found.values.name), y_title, 380)
    add_answers(figure, x)
    places, counts = _training_counts(found)
    figure.add_bar(
        name="Training rows",
        x=list(places),
        y=counts,
        yaxis="y2",
        width=0.4 if apart else None,
        marker_color=NEUTRAL,
        hoverinfo="y+name",
    )
    if found.own is not None:
        line = {"color": NEUTRAL, "dash": "dash", "width": 2}
        own = x[found.own]
        figure.add_shape(type="line", x0=own, x1=own, y0=0, y1=1, yref="paper", line=line)
    if apart:
        names = [literal(cell_text(value)[:20]) for value in found.values]
        figure.update_xaxes(tickvals=x, ticktext=names, range=[-0.6, len(x) - 0.4])
    return figure.update_layout(
        xaxis_anchor="y2",
        yaxis_domain=[0.2, 1],
        yaxis2={"domain": [0, 0.16], "visible": False, "fixedrange": True},
        barmode="overlay",
        bargap=0.1,
        showlegend=True,
        legend_traceorder="normal",
    )
