"""Whether and when a table in time order changed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from stackcp.arrays import Floats
from stackcp.evaluation.settings import Settings
from stackcp.tasks.forecasting.analysis import BacktestAnalysis

_SHUFFLES, _FALSE_ALARMS, _FEWEST_SPELLS = 1_999, 0.02, 6
_SUDDEN = 5  # standard deviations of the earlier values


def _strongest_cut(ranks: Floats) -> tuple[Floats, np.ndarray]:
    """For each row of ranks: how far its running sum strays from zero, and where most."""
    n = ranks.shape[1]
    sums = np.abs(np.cumsum(ranks - (n + 1) / 2, axis=1))[:, :-1]
    return (sums**2).sum(axis=1), sums.argmax(axis=1) + 1


def _sudden_change(values: Floats) -> int | None:
    """The cut that best parts the values, if the two sides are far apart. Ranks miss a late one."""
    n, cuts = len(values), np.arange(1, len(values))
    gains = np.cumsum(values - values.mean())[:-1] ** 2 / (cuts * (n - cuts))
    cut = int(gains.argmax()) + 1
    before, after = values[:cut], values[cut:]
    if len(before) < 2 * _FEWEST_SPELLS or len(after) < 3:
        return None
    return cut if abs(np.median(after) - before.mean()) > _SUDDEN * before.std() else None


def change_point(values: pd.Series, spell: int) -> int | None:
    """A permutation test on the ranks of spells, taken as independent. None if no change.

    The answer is the position of the first value after the change.
    """
    if sudden := _sudden_change(values.to_numpy(dtype=float)):
        return sudden
    if len(values) // spell < _FEWEST_SPELLS:
        return None
    whole = values.to_numpy()[len(values) % spell :]
    ranks = stats.rankdata(whole.reshape(-1, spell).mean(axis=1))
    shuffled = np.random.default_rng(0).permuted(np.tile(ranks, (_SHUFFLES, 1)), axis=1)
    (found,), (cut,) = _strongest_cut(ranks[None])
    if (1 + (_strongest_cut(shuffled)[0] >= found).sum()) / (_SHUFFLES + 1) > _FALSE_ALARMS:
        return None
    return len(values) % spell + int(cut) * spell


@dataclass(frozen=True)
class Drift:
    sentences: list[str]
    times: list[object]  # the first after each change


def _means(values: Floats, rows: pd.DataFrame, settings: Settings) -> pd.Series:
    """By time. Each series counts from its own mean, so that one which joins late is no drift."""
    own = pd.Series(values, rows.index, dtype=float)
    if settings.series:
        own += own.mean() - own.groupby(rows[settings.series], dropna=False).transform("mean")
    return own.groupby(rows[settings.time]).mean()


def drift(analysis: BacktestAnalysis) -> Drift:
    """Changes in the target's level, and in the size of the model's errors."""
    settings, calendar, backtest = analysis.settings, analysis.calendar, analysis.backtest
    history = analysis.history
    watched = analysis.watched()

    n_times, found = history[settings.time].nunique(), Drift([], [])
    season = max((each for each in calendar.seasons if each * _FEWEST_SPELLS <= n_times), default=1)
    spell = season * -(-max(backtest.horizon, round(n_times ** (1 / 3))) // season)
    for name, (each, rows, write) in watched.items():
        values = _means(each, rows, settings)
        if (cut := change_point(values, spell)) is not None:
            before, after = values.iloc[:cut].mean(), values.iloc[cut:].mean()
            found.times.append(values.index[cut])
            found.sentences.append(
                f"{name} drifted {'up' if after > before else 'down'}: it averaged {write(before)} "
                f"before {calendar.write(values.index[cut])}, and {write(after)} since."
            )
    if not found.times and n_times // spell < _FEWEST_SPELLS:
        return Drift(["The history is too short to tell whether the data drifted."], [])
    return found if found.times else Drift(["There is no clear sign that the data drifted."], [])
