"""The slides that show a series: its backtest, its seasons and its forecast."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.evaluation.findings import Forecast
from stackcp.reporting.story import speech
from stackcp.reporting.story.dots import is_near
from stackcp.reporting.story.slides import Bar, Bars, Mark, Moment, Slide, Timeline
from stackcp.reporting.story.teller import Teller
from stackcp.tasks.forecasting.analysis import BacktestAnalysis
from stackcp.tasks.forecasting.forecasts import from_finding
from stackcp.tasks.forecasting.words import is_in_spans

_SCRIPT = ("Plan for the whole range, not for the best guess alone.",)
_SEASONS = {"month": "%B", "day": "%A", "business day": "%A"}

_FEWEST_SEASONS = 3

_CLEAR_SEASON = 0.3  # of the variance round the trend


def season_bars(teller: Teller, analysis: BacktestAnalysis) -> tuple[str, Bars] | None:
    """The high and the low of the year or the week, measured from a moving average."""
    calendar, settings = analysis.calendar, analysis.settings
    means = analysis.history.groupby(settings.time)[settings.target].mean()
    dates = calendar.dates(means.index)
    if dates is None or calendar.noun not in _SEASONS or not calendar.seasons:
        return None
    if len(means) < _FEWEST_SEASONS * (length := calendar.seasons[0]) + length:
        return None
    gaps = pd.Series((means - means.rolling(length, center=True).mean()).to_numpy())
    by_season = gaps.groupby(dates.strftime(_SEASONS[calendar.noun]))
    if not by_season.transform("mean").var() > _CLEAR_SEASON * gaps.var():
        return None
    usual = by_season.mean().dropna().sort_values(ascending=False)
    ends = usual.iloc[np.unique(np.r_[0:2, len(usual) - 2 : len(usual)].clip(0, len(usual) - 1))]
    bars = [
        Bar(
            name,
            abs(gap),
            f"{teller.say(abs(gap))} {'above' if gap > 0 else 'below'}",
            "main" if gap > 0 else "plain",
        )
        for name, gap in ends.items()
    ]
    heading = f"The season matters: {usual.index[0]} is the high, and {usual.index[-1]} the low"
    return heading, Bars("Against the trend, on average", tuple(bars))


_MOST_MOMENTS = 150


def _series(teller: Teller, analysis: BacktestAnalysis) -> tuple[str | None, pd.DataFrame]:
    """The series of the chosen case, and its history."""
    column, history = analysis.settings.series, analysis.history
    if not column:
        return None, history
    row = (
        teller.presentation.case
        if teller.presentation.case in analysis.tested
        else analysis.tested[-1]
    )
    name = text.label_text(analysis.table.frame[column].iloc[row])
    return name, history[history[column].map(text.label_text) == name]


def _moments(analysis: BacktestAnalysis, rows: pd.DataFrame) -> tuple[Moment, ...]:
    """`rows` are indexed by time, and have some of a moment's fields."""
    dates = analysis.calendar.dates(rows.index)
    times = rows.index.astype(float) if dates is None else dates.to_pydatetime()
    return tuple(
        Moment(time, **{k: v for k, v in row.items() if isinstance(v, bool) or math.isfinite(v)})
        for time, row in zip(times, rows.to_dict("records"), strict=True)
    )


def replay_slide(teller: Teller, analysis: BacktestAnalysis) -> Slide | None:
    """Only where a series has one row at a time, so that the band is that row's own."""
    settings, outcome = analysis.settings, teller.outcome
    name, history = _series(teller, analysis)
    if not history[settings.time].is_unique:
        return None
    low, high = outcome.regions.T
    tested = analysis.test_rows
    rows = pd.DataFrame(
        {"truth": analysis.y_test, "low": low, "high": high, "missed": ~outcome.covered},
        pd.Index(tested[settings.time]),
    )[tested.index.isin(history.index)][-_MOST_MOMENTS:]
    misses, steps = int(rows.missed.sum()), text.count(len(rows), analysis.calendar.noun)
    which = f" for {speech.short(name, 24)}" if name else ""
    legend = "What happened", "The range forecast for it", "", f"Missed: {misses}"
    lines = ["Each range was made from what was known at the time."]
    if is_in_spans(analysis):
        length = text.count(analysis.backtest.horizon, analysis.calendar.noun)
        lines.append(f"A new forecast starts every {length}, and looks up to {length} ahead.")
    return Slide(
        "replay",
        f"Over the last {steps}, the range{which} missed {text.count(misses, 'time')}",
        tuple(lines),
        (Timeline(teller.axis, _moments(analysis, rows), legend),),
        ("Look at where the misses fall: they tend to come together, after a sudden change.",),
    )


def _against(ranges: pd.DataFrame, side: str, threshold: Mark, noun: str) -> str:
    """The open end of one limit rules nothing out."""
    above = int((ranges["low"] > threshold.value).sum()) * (side != "upper")
    below = int((ranges["high"] <= threshold.value).sum()) * (side != "lower")
    counts = {
        "lies above": above,
        "includes": len(ranges) - above - below,
        "does not exceed": below,
    }
    (first, count), *rest = [pair for pair in counts.items() if pair[1]]
    parts = [f"{first} {threshold.label} for {count:,} of {text.count(len(ranges), noun)}"]
    return f"The range {text.listing(parts + [f'{verb} it for {n:,}' for verb, n in rest])}."


class _Coming(NamedTuple):
    """Of the series on show."""

    rows: pd.DataFrame
    history: pd.DataFrame
    last: pd.Series
    when: str
    lines: list[str]


def _coming(teller: Teller, analysis: BacktestAnalysis, found: Forecast) -> _Coming:
    settings, rows, (name, history) = (
        analysis.settings,
        from_finding(found),
        _series(teller, analysis),
    )
    if "series" in rows:
        if name not in set(rows["series"]):
            name = rows["series"].iloc[0]
            history = analysis.history[
                analysis.history[settings.series].map(text.label_text) == name
            ]
        rows = rows[rows["series"] == name]
    last = rows.loc[rows["time"].idxmax()]
    when = analysis.calendar.write(last["time"]) + (f", {speech.short(name, 24)}" if name else "")
    lines = [
        f"In the long run such forecasts are meant to be right {text.how_often(found.alpha)}. "
        f"Nothing is promised for any one {analysis.calendar.noun}."
    ]
    if analysis.needs:
        lines.append(f"This takes as given the future {teller.names(analysis.needs)}.")
    return _Coming(rows, history, last, when, lines)


def label_forecast_slide(teller: Teller, analysis: BacktestAnalysis, found: Forecast) -> Slide:
    _, _, last, when, lines = _coming(teller, analysis, found)
    heading = f"{when}: most likely {teller.answer(last['prediction'])}"
    kept = f"Not ruled out: {speech.short(last['set'].replace(' | ', ', '), 90) or 'none'}."
    return Slide("forecast", heading, (kept, *lines), (), _SCRIPT, teller.missed_target)


def number_forecast_slide(teller: Teller, analysis: BacktestAnalysis, found: Forecast) -> Slide:
    settings, (rows, history, last, when, lines) = (
        analysis.settings,
        _coming(teller, analysis, found),
    )
    low, high = last["lower"], last["upper"]
    # A bound that only closes the open end of one limit is no forecast.
    low, high = {"upper": (-math.inf, high), "lower": (low, math.inf)}.get(found.side, (low, high))
    say = speech.together([low, high], teller.presentation.unit)
    lines.insert(0, f"The best guess is {say(last['prediction'])}.")
    coming = rows.groupby("time")[["lower", "prediction", "upper"]].median()[-_MOST_MOMENTS:]
    coming.columns = ["low", "best", "high"]
    past = history.groupby(settings.time)[settings.target].mean()
    past = past[-min(max(3 * len(coming), 24), _MOST_MOMENTS) :].to_frame("truth")
    if found.side != "both":
        coming["low" if found.side == "upper" else "high"] = coming["best"]
    moments = _moments(analysis, past) + _moments(analysis, coming)
    line = None
    if (threshold := teller.presentation.threshold) is not None:
        mark = Mark(threshold, speech.exactly(threshold, teller.presentation.unit))
        lines.insert(1, _against(coming, found.side, mark, analysis.calendar.noun))
        line = mark if is_near(threshold, [v for each in moments for v in each.values]) else None
    band = {"both": "The range", "upper": "Up to the limit", "lower": "Down to the limit"}[
        found.side
    ]
    so_far = "So far" if len(past) and history[settings.time].is_unique else "So far, on average"
    return Slide(
        "forecast",
        f"{when}: {speech.between(low, high, say)}",
        tuple(lines),
        (Timeline(teller.axis, moments, (so_far, band, "Best guess", ""), line),),
        _SCRIPT,
        teller.missed_target,
    )
