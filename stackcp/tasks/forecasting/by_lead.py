"""Whether the ranges hold at every distance ahead, and how they widen."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy import stats

from stackcp import text
from stackcp.conformal.leads import overlap
from stackcp.reporting.charts.style import BAND, COLOURS, MISS, NEUTRAL, new_figure
from stackcp.tasks.forecasting.analysis import BacktestIntervalAnalysis

_FALSE_ALARMS = 0.025  # over all leads together
_BLIND = 0.25  # a test that would excuse a shortfall of this size says little


def figures(analysis: BacktestIntervalAnalysis, alpha: float) -> pd.DataFrame:
    """With `lowest`, the least coverage that chance explains. Rows count as in a verdict."""
    found = analysis.by_lead(alpha)
    independent = np.minimum(found.rows, 3 * analysis.n_steps) / overlap(found.lead.to_numpy())
    count = np.maximum(independent.round(), 1)
    lowest = stats.binom.ppf(_FALSE_ALARMS / len(found), count, 1 - alpha) / count
    # A longer lead never has more evidence, though whole counts can make it seem so.
    return found.assign(lowest=np.minimum.accumulate(lowest))


def sentences(found: pd.DataFrame, alpha: float, noun: str, unit: str) -> tuple[str, str]:
    """The finding, and its detail."""
    level, short = text.level(alpha), found[found.coverage < found.lowest]
    low, high = (f"{each:.0%}" for each in (found.coverage.min(), found.coverage.max()))
    spread = low if low == high else f"between {low} and {high}"
    first, last = found.iloc[0], found.iloc[-1]
    near, far = (text.count(int(each.lead), noun) for each in (first, last))
    narrow, wide = (text.amount(each.width_median, unit) for each in (first, last))
    detail = f"For {near} ahead, a typical range is {narrow} wide. For {far} ahead, it is {wide}."
    if len(short):
        leads = f"{text.listing(short.lead.tolist(), 4)} {noun}{'s' * bool(short.lead.max() > 1)}"
        worst = f"{short.coverage.min():.0%}"
        return f"Coverage is clearly below {level} at {leads} ahead: as low as {worst}.", detail
    if last.lowest < 1 - alpha - _BLIND:
        detail += (
            f" The test is too short to check so far ahead: there, even "
            f"{last.lowest:.0%} could be chance."
        )
    reach = f"From {first.lead:.0f} to {far} ahead"
    return f"{reach}, coverage was {spread}, and never clearly below {level}.", detail


def _along(found: pd.DataFrame, noun: str, y_title: str) -> go.Figure:
    figure = new_figure(f"{noun.capitalize()}s ahead", y_title, 260)
    return figure.update_xaxes(dtick=1 if len(found) <= 14 else None)


def coverage_chart(found: pd.DataFrame, alpha: float, noun: str) -> go.Figure:
    figure, short = _along(found, noun, "Coverage"), found[found.coverage < found.lowest]
    figure.add_scatter(
        name="Not clearly too low",
        x=np.r_[found.lead, found.lead[::-1]],
        y=np.r_[found.lowest, np.ones(len(found))],
        fill="toself",
        fillcolor=BAND,
        mode="none",
        hoverinfo="skip",
    )
    figure.add_scatter(
        name="Coverage",
        x=found.lead,
        y=found.coverage,
        mode="lines+markers",
        line_color=COLOURS["stacked"],
        hovertemplate="%{y:.1%}",
    )
    if len(short):
        figure.add_scatter(
            name="Too low", x=short.lead, y=short.coverage, mode="markers", marker=MISS
        )
    figure.add_hline(1 - alpha, line={"color": NEUTRAL, "dash": "dash", "width": 1})
    return figure.update_yaxes(tickformat=".0%")


def width_chart(found: pd.DataFrame, noun: str) -> go.Figure:
    figure = _along(found, noun, "Median width").update_yaxes(rangemode="tozero")
    return figure.add_scatter(
        x=found.lead, y=found.width_median, mode="lines+markers", line_color=COLOURS["stacked"]
    )
