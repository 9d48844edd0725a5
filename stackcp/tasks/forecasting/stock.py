"""How much to stock: a quantile of each series' total demand.

One more unit pays while the chance of selling it, times the cost of one too few, exceeds the chance
of not selling it, times the cost of one too many. That holds up to the quantile at
short / (short + left over).
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.arrays import Floats
from stackcp.errors import InputError
from stackcp.estimators.answers import Request, quantile_name, with_columns
from stackcp.forecasting.model import ForecastModel
from stackcp.forecasting.numbers.totals import Totals
from stackcp.tasks.forecasting import totals
from stackcp.tasks.forecasting.analysis import BacktestAnalysis
from stackcp.tasks.forecasting.number_backtest import ReplayTrial
from stackcp.tasks.forecasting.trial import TotalRecord

LOWEST_LEVEL, HIGHEST_LEVEL = 0.001, 0.999


def percent(level: float) -> str:
    return f"{100 * level:.3g}%"


def level_from_costs(short: float | None, left_over: float | None) -> tuple[float, str]:
    """The service level that costs least, and why. It is 0 if nothing should be stocked."""
    if short is None or left_over is None:
        raise InputError("Enter both costs, for one unit and in the same currency.")
    if not (0 <= short < np.inf and 0 <= left_over < np.inf):
        raise InputError("A cost must be a number that is zero or more; correct it.")
    if not short and not left_over:
        raise InputError("If both costs are zero, every amount is equally good. Enter real costs.")
    if not left_over:
        raise InputError(
            "If one too many costs nothing, more stock is always better, so there is no best "
            "amount. Enter a small cost, such as that of storage."
        )
    if not short:
        return 0.0, "One too few costs nothing, so it is cheapest to stock nothing."
    if short == left_over:
        return 0.5, "The costs are equal, so the best stock is too small as often as too large."
    exact = 1 / (1 + left_over / short)
    level = round(float(np.clip(exact, LOWEST_LEVEL, HIGHEST_LEVEL)), 3)
    if not LOWEST_LEVEL <= round(exact, 9) <= HIGHEST_LEVEL:
        return level, (
            f"These costs ask for a service level {'above' if exact > level else 'below'} "
            f"{percent(level)}. The forecast cannot judge such rare events, so it uses "
            f"{percent(level)}."
        )
    return level, (
        f"These costs give a service level of {percent(level)}: "
        f"{short:,.10g} ÷ ({short:,.10g} + {left_over:,.10g})."
    )


def _units(analysis: BacktestAnalysis, quantiles: Floats) -> Floats:
    """Rounding up keeps the service level."""
    is_whole = not (analysis.history[analysis.settings.target] % 1).any()
    return np.maximum(np.ceil(quantiles - 1e-9) if is_whole else quantiles, 0) + 0.0


def first_periods(future: pd.DataFrame, time: str, periods: int) -> pd.DataFrame:
    return future[future[time].isin(future[time].drop_duplicates().sort_values()[:periods])]


class StockPlan(NamedTuple):
    keys: pd.DataFrame  # with the series' column, if there is one
    stock: Floats
    demand: Floats  # as forecast
    cautions: list[str]

    @property
    def table(self) -> pd.DataFrame:
        return with_columns(self.keys, {"stock": self.stock, "forecast": self.demand})


def plan(
    analysis: BacktestAnalysis, model: ForecastModel, future: pd.DataFrame, level: float
) -> StockPlan:
    asked = max(level, LOWEST_LEVEL)
    found = totals.summed(model, future, Request(0.5, quantiles=(asked,)), "time")
    stock = _units(analysis, found.answers.further[quantile_name(asked)]) * (level > 0)
    return StockPlan(found.keys, stock, found.answers.predictions, found.answers.cautions)


class StockRecord(NamedTuple):
    """How the rule fared from every origin of the test. The figures are means of one try."""

    enough: TotalRecord
    demand: float
    short: float
    left_over: float


def record(analysis: BacktestAnalysis, level: float, periods: int) -> StockRecord | None:
    """None for a file from a version whose test kept one lead only."""
    trial = analysis.backtest
    if not isinstance(trial, ReplayTrial):
        return None
    scale, correlations = analysis.settings.scale, trial.evidence.correlations
    sums = Totals(trial.replay, correlations, scale, min(periods, trial.horizon)).of("time")
    in_test = np.arange(len(sums.y))[:, None, None] >= trial.steps[0] - 1
    places = np.nonzero(sums.is_complete & in_test)
    if not len(places[0]):
        return None
    demand = sums.y[places]
    spare = _units(analysis, sums.quantiles(places, level)) - demand
    spans = max(1, analysis.n_steps // periods)
    enough = TotalRecord(len(spare), int((spare >= -1e-9).sum()), spans, np.nan)
    return StockRecord(enough, demand.mean(), (-spare).clip(0).mean(), spare.clip(0).mean())


def headline(found: StockPlan, level: float, stretch: str, unit: str) -> str:
    amount, count = text.amount(found.stock.sum(), unit), len(found.stock)
    if not level:
        return f"Stock nothing for the {stretch}."
    share = f"{level:.0%}" if 0.05 <= level <= 0.95 else percent(level)
    chance = f"the chance of having enough is about {share}"
    if count == 1:
        return f"Stock {amount} for the {stretch}: {chance}."
    return f"Stock {amount} in all for the {stretch}: for each of {count:,} series, {chance}."


def record_sentence(
    analysis: BacktestAnalysis, found: StockRecord | None, level: float, periods: int, n_series: int
) -> str:
    if found is None:
        return (
            "This test has no record of totals, so it does not check this rule. If it was saved by "
            "an earlier version, fit again to get one."
        )
    alpha, noun = round(1 - level, 6), analysis.calendar.noun
    sentences = [
        f"In the test, this rule stocked enough in {totals.tries(found.enough)}.",
        totals.weight_of(found.enough, alpha, noun, periods, n_series),
    ]
    if found.demand > 0:
        short, left = (100 * each / found.demand for each in (found.short, found.left_over))
        sentences.append(
            f"For every 100 units of demand, {text.number(round(short, 2), 2)} were missing and "
            f"{text.number(round(left, 2), 2)} were left over."
        )
    return " ".join(sentences)
