"""What drives the prediction, and what makes it less certain."""

from typing import Any

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.evaluation.analysis import Analysis
from stackcp.reporting.story import speech
from stackcp.reporting.story.slides import Bar, Bars, Slide, Tone
from stackcp.reporting.story.teller import Teller
from stackcp.tasks.forecasting.analysis import BacktestAnalysis

_SHOWN = 5
_NOT_CAUSES = "This shows what the model relies on, not what causes what."
_SEASONS = {"month": "%B", "day": "%A"}
_FEWEST_SEASONS = 3
_CLEAR_SEASON = 0.3  # of the variance round the trend


def _ranked(analysis: Analysis, key: str) -> list[dict[str, Any]]:
    found = analysis.findings.get("drivers", {"columns": []})["columns"]
    return sorted(found, key=lambda column: -column[key])


def ranked_columns(analysis: Analysis) -> list[str]:
    """The predictors, those that matter most first if that is known."""
    ranked = [column["column"] for column in _ranked(analysis, "prediction")]
    return ranked or list(analysis.settings.predictors)


def _bars(teller: Teller, key: str, title: str) -> Bars | None:
    top = [column for column in _ranked(teller.analysis, key)[:_SHOWN] if column[key] > 0]
    if not top:
        return None

    def say(value: float) -> str:
        if teller.is_numeric:
            return teller.say(value)
        if key == "prediction":
            return speech.spoken(100 * value, "points")
        if teller.is_yes_or_no:
            return f"{speech.spoken(100 * value, '')} in 100"
        return speech.spoken(value, "answers")

    tone: Tone = "main" if key == "prediction" else "second"
    return Bars(title, tuple(Bar(teller.name(c["column"]), c[key], say(c[key]), tone) for c in top))


def _of_columns(teller: Teller) -> Slide | None:
    moved = "the prediction" if teller.is_numeric else "the chances"
    centre = _bars(teller, "prediction", f"Moves {moved} by")
    doubt = f"Moves the {teller.region}'s {'width' if teller.is_numeric else 'length'} by"
    size = _bars(teller, "size", "Changes whether it decides" if teller.is_yes_or_no else doubt)
    if centre is None:
        return None
    heading = f"{centre.bars[0].name} moves the prediction most"
    if size and size.bars[0].name == centre.bars[0].name:
        heading += ", and its certainty too"
    elif size:
        heading += f", and {size.bars[0].name} its certainty"
    level = text.how_often(teller.analysis.findings["drivers"]["alpha"])
    return Slide(
        "drivers",
        speech.capital(heading),
        (
            f"Each bar is the average change when one fact is swapped for another {teller.noun}'s.",
            _NOT_CAUSES,
        ),
        (centre, size) if size else (centre,),
        (
            "Facts that go together share the credit, so a short bar does not mean unimportant.",
            f"The {teller.region}s here are those that are meant to be right {level}.",
        ),
    )


def _season(teller: Teller, analysis: BacktestAnalysis) -> tuple[str, Bars] | None:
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


def _of_a_series(teller: Teller, analysis: BacktestAnalysis) -> Slide:
    season = _season(teller, analysis) if teller.is_numeric else None
    others = [
        teller.name(name) for name in analysis.settings.predictors if name != analysis.settings.time
    ]
    past = "recent level, trend and season" if teller.is_numeric else "recent answers"
    lines = (
        f"The forecast starts from the {past} of {teller.target}"
        + f", and may also use {text.listing(others, 3)}" * bool(others)
        + ".",
        f"It is less sure after it has been surprised: the {teller.region}s grow after misses, and "
        "shrink after hits.",
    )
    heading, pictures = (
        (season[0], (season[1],)) if season else ("The forecast follows the recent past", ())
    )
    return Slide("drivers", heading, lines, pictures, ("It cannot foresee what has no precedent.",))


def drivers_slide(teller: Teller) -> Slide | None:
    """None until the columns have been shuffled, which takes a fit."""
    analysis = teller.analysis
    return (
        _of_a_series(teller, analysis)
        if isinstance(analysis, BacktestAnalysis)
        else _of_columns(teller)
    )
