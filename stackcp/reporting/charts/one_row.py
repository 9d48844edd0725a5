"""Charts of one row: what moved its answer, and its answer along a column."""

from collections.abc import Sequence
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
    FAN,
    NEUTRAL,
    TRUTH,
    literal,
    name_places,
    new_figure,
)
from stackcp.tables.table import kind_of

_MOST_BARS, _BINS = 8, 40
# Labels are no methods, so they take none of the methods' colours.
_LABEL_LOOKS = (
    ("#56B4E9", "circle"),
    ("#D55E00", "square"),
    ("#8C6BB1", "diamond"),
    ("#A6761D", "triangle-up"),
    (NEUTRAL, "triangle-down"),
)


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


def _stand_apart(found: Along) -> bool:
    """Nothing lies between categories, or between a yes and a no."""
    return kind_of(found.seen) == "category" or len(found.values) <= 2


def _add_band(figure: go.Figure, found: Along, x: Any, truth: float | None, name: str) -> None:
    centres, limits = found.answers.centres[:, 0], found.answers.regions
    drawn = np.r_[centres, limits[np.isfinite(limits)], [] if truth is None else [truth]]
    margin = 0.06 * (np.ptp(drawn) or 1)
    edges = drawn.min() - margin, drawn.max() + margin
    low, high = limits.clip(*edges).T  # an open end runs off the chart
    apart = _stand_apart(found)
    if apart:
        figure.add_bar(name=name, x=x, base=low, y=high - low, width=0.4, marker_color=FAN)
    else:
        edge = {"x": x, "mode": "lines", "line_width": 0}
        figure.add_scatter(y=low, showlegend=False, **edge)
        figure.add_scatter(name=name, y=high, fill="tonexty", fillcolor=FAN, **edge)
    figure.update_traces(hoverinfo="skip")
    figure.add_scatter(
        name="Prediction",
        x=x,
        y=centres,
        mode="markers" if apart else "lines+markers" if len(x) < 15 else "lines",
        marker={"color": COLOURS["stacked"], "size": 10},
        line={"color": COLOURS["stacked"], "width": 3},
        hovertext=[
            literal(
                f"{cell_text(value)}: {text.number(centre)} ({text.number(a)} to {text.number(b)})"
            )
            for value, centre, (a, b) in zip(found.values, centres, limits, strict=True)
        ],
        hoverinfo="text",
    )
    if truth is not None and found.own is not None:
        marker = TRUTH | {"size": 11}
        figure.add_scatter(
            name="True value",
            x=[x[found.own]],
            y=[truth],
            mode="markers",
            marker=marker,
            hoverinfo="y",
        )
    figure.update_layout(yaxis_range=edges)


def _add_chances(figure: go.Figure, found: Along, x: Any, classes: np.ndarray) -> None:
    chances, sets, _ = found.answers
    likeliest = np.argsort(-chances.max(axis=0), kind="stable")
    for label, (colour, symbol) in zip(likeliest, _LABEL_LOOKS, strict=False):
        name = literal(text.label_text(classes[label])[:28])
        figure.add_scatter(
            name=name,
            x=x,
            y=chances[:, label],
            mode="markers" if _stand_apart(found) else "lines+markers",
            line_color=colour,
            marker={
                "color": colour,
                "size": 9,
                "symbol": [symbol + "-open" * (not kept) for kept in sets[:, label]],
            },
            hovertext=[
                f"{name}: {text.chance(chance)}, {'in' if kept else 'not in'} the set"
                for chance, kept in zip(chances[:, label], sets[:, label], strict=True)
            ],
            hoverinfo="text",
        )
    figure.update_layout(yaxis={"range": [-0.05, 1.05], "tickformat": ".0%"})


def _training_counts(found: Along) -> tuple[Sequence[Any], Any]:
    """Counted here, so that no rows go to the page."""
    seen, values = found.seen, found.values
    if _stand_apart(found):
        return range(len(values)), seen.value_counts().reindex(values, fill_value=0).to_numpy()
    inside = seen[seen.between(values.iloc[0], values.iloc[-1])]
    if inside.nunique() <= _BINS:
        counts = inside.value_counts()
        return counts.index, counts.to_numpy()
    counts = pd.cut(inside, _BINS, precision=12).value_counts(sort=False)
    return pd.IntervalIndex(counts.index).mid, counts.to_numpy()


def along_chart(
    found: Along, target: str, band_name: str, truth: float | None = None, height: int = 380
) -> go.Figure:
    """The answer above; below, on the same axis, where the training rows lie."""
    apart = _stand_apart(found)
    x = list(range(len(found.values))) if apart else found.values.tolist()
    y_title = target if found.classes is None else "Estimated chance"
    figure = new_figure(str(found.values.name), y_title, height)
    if found.classes is None:
        _add_band(figure, found, x, truth, band_name)
    else:
        _add_chances(figure, found, x, found.classes)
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
