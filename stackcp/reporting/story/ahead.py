"""The new cases, or a series' replayed and coming forecasts."""

import math

import pandas as pd

from stackcp import text
from stackcp.prediction.forecasts import from_finding
from stackcp.reporting.story import speech
from stackcp.reporting.story.dots import is_near
from stackcp.reporting.story.record import single_answers
from stackcp.reporting.story.slides import Bar, Bars, Mark, Moment, Slide, Span, Spans, Timeline
from stackcp.reporting.story.teller import Teller
from stackcp.tasks.forecasting.analysis import BacktestAnalysis

_MOST_MOMENTS = 150


def new_cases_slide(teller: Teller) -> Slide | None:
    if (found := teller.analysis.findings.get("new cases")) is None:
        return None
    count = found["count"]
    new = f"{count:,} new {teller.noun if count == 1 else teller.nouns}"
    lines = [f"These are meant to be {teller.right} {text.how_often(found['alpha'])}."]
    if unusual := found["unusual"]:
        lines.append(
            f"{unusual:,} of them {'is' if unusual == 1 else 'are'} unlike any in the data, so "
            "the promise does not hold there."
        )
    script = (f"They come from {found['source']}. The Predict page has all of them to download.",)
    if "sizes" in found:
        none, one, two, more = found["sizes"]
        if teller.is_yes_or_no:
            heading = f"Of {new}, the model decides {one:,}"
            counts = {"Decided": one, "Need a look": count - one}
        else:
            heading = f"Of {new}, {single_answers(one)}"
            counts = {
                "One answer": one,
                "Two answers": two,
                "Three or more": more,
                "No answer": none,
            }
        bars = [
            Bar(name, n, teller.cases(n), "plain" if place else "main")
            for place, (name, n) in enumerate(counts.items())
            if n
        ]
        return Slide(
            "new",
            heading,
            tuple(lines),
            (Bars(f"The {new}", tuple(bars)),),
            script,
            teller.missed_target,
        )
    spans = []
    for place, row in enumerate(found["rows"], 1):
        best = row["prediction"]
        low, high = (
            end if row[key] is None else row[key]
            for key, end in (("lower", -math.inf), ("upper", math.inf))
        )
        label = speech.between(low, high, speech.together([low, high], teller.presentation.unit))
        ends = [end if math.isfinite(end) else best for end in (low, high)]
        name = speech.short(row["name"] or f"{speech.capital(teller.noun)} {place}", 24)
        spans.append(Span(name, ends[0], best, ends[1], label))
    heading = (
        f"The first {len(spans)} of {new}" if len(spans) < count else f"What to expect for {new}"
    )
    lines.append("The mark on each range is the best guess.")
    return Slide(
        "new",
        heading,
        tuple(lines),
        (Spans(teller.axis, tuple(spans)),),
        script,
        teller.missed_target,
    )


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
    if not teller.is_numeric or not history[settings.time].is_unique:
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
    return Slide(
        "replay",
        f"Over the last {steps}, the range{which} missed {text.count(misses, 'time')}",
        ("Each range was made from what was known at the time.",),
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


def forecast_slide(teller: Teller, analysis: BacktestAnalysis) -> Slide | None:
    if (found := analysis.findings.get("forecast")) is None:
        return None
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
        f"In the long run such forecasts are meant to be right {text.how_often(found['alpha'])}. "
        f"Nothing is promised for any one {analysis.calendar.noun}."
    ]
    if analysis.needs:
        lines.append(f"This takes as given the future {teller.names(analysis.needs)}.")
    script = ("Plan for the whole range, not for the best guess alone.",)
    if "set" in rows:
        heading = f"{when}: most likely {teller.answer(last['prediction'])}"
        lines.insert(
            0, f"Not ruled out: {speech.short(last['set'].replace(' | ', ', '), 90) or 'none'}."
        )
        return Slide("forecast", heading, tuple(lines), (), script, teller.missed_target)
    low, high = last["lower"], last["upper"]
    # A bound that only closes the open end of one limit is no forecast.
    low, high = {"upper": (-math.inf, high), "lower": (low, math.inf)}.get(
        found["side"], (low, high)
    )
    say = speech.together([low, high], teller.presentation.unit)
    lines.insert(0, f"The best guess is {say(last['prediction'])}.")
    coming = rows.groupby("time")[["lower", "prediction", "upper"]].median()[-_MOST_MOMENTS:]
    coming.columns = ["low", "best", "high"]
    past = history.groupby(settings.time)[settings.target].mean()
    past = past[-min(max(3 * len(coming), 24), _MOST_MOMENTS) :].to_frame("truth")
    if found["side"] != "both":
        coming["low" if found["side"] == "upper" else "high"] = coming["best"]
    moments = _moments(analysis, past) + _moments(analysis, coming)
    line = None
    if (threshold := teller.presentation.threshold) is not None:
        mark = Mark(threshold, speech.exactly(threshold, teller.presentation.unit))
        lines.insert(1, _against(coming, found["side"], mark, analysis.calendar.noun))
        line = mark if is_near(threshold, [v for each in moments for v in each.values]) else None
    band = {"both": "The range", "upper": "Up to the limit", "lower": "Down to the limit"}[
        found["side"]
    ]
    so_far = "So far" if len(past) and history[settings.time].is_unique else "So far, on average"
    return Slide(
        "forecast",
        f"{when}: {speech.between(low, high, say)}",
        tuple(lines),
        (Timeline(teller.axis, moments, (so_far, band, "Best guess", ""), line),),
        script,
        teller.missed_target,
    )
