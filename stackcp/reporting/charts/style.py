"""One look for every chart. The colours are Okabe and Ito's, and work on light and dark pages."""

import html
from collections.abc import Sequence
from itertools import zip_longest

import plotly.graph_objects as go

from stackcp import text

COLOURS = {"stacked": "#1F85C9", "cqr": "#E69F00", "split": "#009E73", "cv_plus": "#CC79A7"}
COLOURS |= {"lac": COLOURS["cqr"], "aps": COLOURS["cv_plus"]}
SYMBOLS = {"stacked": "circle", "cqr": "square", "split": "triangle-up", "cv_plus": "diamond"}
SYMBOLS |= {"lac": SYMBOLS["cqr"], "aps": SYMBOLS["cv_plus"]}
NEUTRAL = "#87909B"
COLOURS["baseline"], SYMBOLS["baseline"] = NEUTRAL, "circle-open"
BAND = "rgba(135, 144, 155, 0.22)"
FAN = "rgba(31, 133, 201, 0.25)"
TRUTH = {"symbol": "circle", "size": 8, "color": "white", "line": {"color": "#1B2430", "width": 2}}
MISS = {"symbol": "x", "size": 13, "color": "#D62246", "line": {"color": "white", "width": 1}}


def method_marker(method: str, size: int = 10) -> dict[str, object]:
    return {"color": COLOURS[method], "symbol": SYMBOLS[method], "size": size}


def literal(user_text: object) -> str:
    """Plotly reads tags, $…$ and %{…} in any text; this keeps a user's text as it is."""
    return html.escape(str(user_text), quote=False).replace("$", "&#36;").replace("%", "&#37;")


def _axis(title: str, **placing: int) -> dict[str, object]:
    return {
        "title": {"text": literal(title), "font": {"size": 16}, **placing},
        "tickfont": {"size": 14},
        "separatethousands": True,
        "exponentformat": "none",
        "zeroline": False,
        "automargin": True,
    }


def new_figure(x_title: str, y_title: str, height: int = 400) -> go.Figure:
    """The titles are taken literally."""
    font = {"font": {"size": 14}}
    # Nested dictionaries in the constructor cost a fraction of what `update_layout` does.
    return go.Figure(
        layout={
            "height": height,
            "margin": {"l": 10, "r": 10, "t": 36, "b": 10},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemwidth": 30}
            | font,
            "hoverlabel": font,
            "xaxis": _axis(x_title),
            "yaxis": _axis(y_title, standoff=10 * bool(y_title)),
        }
    )


def with_units(figure: go.Figure, x: str = "", y: str = "") -> go.Figure:
    for title, unit in ((figure.layout.xaxis.title, x), (figure.layout.yaxis.title, y)):
        if unit:
            title.text += literal(text.unit_suffix(html.unescape(title.text), unit))
    return figure


def name_places(figure: go.Figure, names: Sequence[str], endings: Sequence[str] = ()) -> go.Figure:
    """Labels down the side. Places are numbers, so that equal or numeric names stay apart."""
    labels = [literal(name if len(name) <= 28 else name[:27] + "…") for name in names]
    labels = [label + ending for label, ending in zip_longest(labels, endings, fillvalue="")]
    return figure.update_yaxes(
        tickvals=list(range(len(names))),
        ticktext=labels,
        range=[len(names) - 0.5, -0.5],
        showgrid=False,
    )
