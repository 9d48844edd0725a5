"""Totals and averages of a forecast, and what can be said of them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.conformal.metrics import coverage_band
from stackcp.estimators.answers import Intervals, Request, with_columns
from stackcp.forecasting.model import ForecastModel
from stackcp.reporting.story import speech
from stackcp.tasks.forecasting.analysis import BacktestAnalysis
from stackcp.tasks.forecasting.trial import TotalRecord

_STRAY_COPIES = 0.05  # of the rows
_FEW_SPANS = 2
_SERIES_APART = 3  # that count as independent, as in a verdict


def has_totals(analysis: BacktestAnalysis) -> bool:
    """With several rows a period, a forecast is of one row, and nobody knows how many will come."""
    keys = [name for name in (analysis.settings.time, analysis.settings.series) if name]
    return bool(analysis.history.duplicated(keys).mean() <= _STRAY_COPIES)


@dataclass(frozen=True)
class Summed:
    keys: pd.DataFrame  # with the column that is left, if any
    answers: Intervals

    @property
    def table(self) -> pd.DataFrame:
        return with_columns(self.keys, self.answers.columns())

    @property
    def figures(self) -> pd.DataFrame:
        """Under our own names, and indexed by the key."""
        index = pd.Index(self.keys.iloc[:, 0]) if self.keys.shape[1] else None
        return pd.DataFrame(self.answers.columns(), index)


def summed(
    model: ForecastModel, future: pd.DataFrame, request: Request, over: str, average: bool = False
) -> Summed:
    """An average is the total over the number of forecasts in it, and so are its limits."""
    rows, found = model.total(future, request, over)
    keys = rows.iloc[:, : -len(found.columns())]
    counts = np.full(len(keys), len(future) if average else 1)
    if average and keys.shape[1]:
        key = keys.columns[0]
        counts = future[key].value_counts(dropna=False).reindex(keys[key]).to_numpy()
    answers = Intervals(
        found.predictions / counts,
        found.regions / counts[:, None],
        found.cautions,
        further={name: values / counts for name, values in found.further.items()},
    )
    return Summed(keys, answers)


def dates(analysis: BacktestAnalysis, times: pd.Series) -> str:
    return " to ".join(dict.fromkeys(map(analysis.calendar.write, (times.min(), times.max()))))


def stretch(analysis: BacktestAnalysis, times: pd.Series) -> str:
    """Such as "next 12 months". An upload may skip some, and then they are only counted."""
    calendar, count = analysis.calendar, times.nunique()
    past = pd.Index(analysis.history[analysis.settings.time].unique())
    last = calendar.positions(calendar.following(past, count)).max()
    if calendar.is_regular and calendar.positions(pd.Index(times)).max() > last:
        return text.count(count, f"chosen {calendar.noun}")
    return f"next {text.count(count, calendar.noun) if count > 1 else calendar.noun}"


def headline(opening: str, figures: pd.Series, request: Request, unit: str, how: str) -> str:
    """`how` follows the first figure: "in total", say."""
    best, low, high = figures[["prediction", "lower", "upper"]]
    ends = {"both": [low, high], "upper": [best, high], "lower": [low, best]}[request.side]
    say = speech.together(ends, unit)
    again = say if unit in (*text.CURRENCIES, "%") else speech.together(ends, "")
    limits = {
        "both": f"between {again(low)} and {again(high)}"
        if low < high
        else f"exactly {again(low)}",
        "upper": f"at most {again(high)}",
        "lower": f"at least {again(low)}",
    }[request.side]
    hedge = "probably" if request.alpha < 0.5 else "as likely as not"
    return f"{opening}: about {say(best)} {how}, {hedge} {limits}."


def tries(record: TotalRecord) -> str:
    share = f" ({speech.in_a_hundred(record.covered, record.tested)}%)" * (record.tested > 20)
    return f"{record.covered:,} of {text.count(record.tested, 'try', 'tries')}{share}"


def weight_of(record: TotalRecord, alpha: float, noun: str, periods: int, n_series: int) -> str:
    """What a record is worth. Totals from successive origins overlap, so only whole spans count."""
    length = text.count(periods, noun)
    if record.spans <= _FEW_SPANS:
        room = "one full period" if record.spans == 1 else "two full periods"
        shared = "the tries overlap, and " * (record.tested > record.spans * n_series)
        is_poor = record.covered < (1 - alpha) * record.tested / 2
        worth = "That is a bad sign, but no proof" if is_poor else "That proves little"
        return f"{worth}: {shared}the test holds only {room} of {length}."
    independent = record.spans * min(n_series, _SERIES_APART)
    low, high = coverage_band(alpha, 10**7, independent)
    share = record.covered / record.tested
    overlap = f"The tries overlap: the test holds {record.spans:,} separate periods of {length}. "
    if low <= share <= high:
        verdict = f"With a test of this size, any result from {low:.0%} to {high:.0%} is normal."
    elif share < low:
        verdict = f"That is clearly below {text.level(alpha)}, so allow a wider margin."
    else:
        verdict = f"That is clearly above {text.level(alpha)}, so the margin may be too generous."
    return overlap * (periods > 1) + verdict


def record_sentence(
    analysis: BacktestAnalysis, record: TotalRecord | None, alpha: float, what: str, n_series: int
) -> str:
    """`what` is "total" or "average". `n_series` have a total each."""
    if record is None:
        return (
            f"This test has no record of {what}s, so it does not check this range. If it was saved "
            "by an earlier version, fit again to get one."
        )
    noun, periods = analysis.calendar.noun, analysis.backtest.horizon
    whose = f"a series' true {what}" if n_series > 1 else f"the true {what}"
    return (
        f"In the test, {whose} of {text.count(periods, noun)} was within the limits in "
        f"{tries(record)}. {weight_of(record, alpha, noun, periods, n_series)}"
    )


def assumption(analysis: BacktestAnalysis, periods: int) -> str:
    """A history holds far fewer totals than single values, so a total leans more on the law."""
    noun = analysis.calendar.noun
    length = text.count(analysis.history[analysis.settings.time].nunique(), noun)
    return (
        "What is assumed: errors follow a bell curve, and grow with time as the past trend and "
        "noise suggest. Past errors correct this, but that takes dozens of periods of "
        f"{text.count(periods, noun)}. The history is {length} long."
    )
