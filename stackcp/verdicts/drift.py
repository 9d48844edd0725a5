"""Whether and when a table in time order changed."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from stackcp import text
from stackcp.analysis.forward import ForwardAnalysis, ForwardIntervalTrial
from stackcp.arrays import Floats

_SHUFFLES, _FALSE_ALARMS, _FEWEST_SPELLS = 999, 0.02, 8


def _strongest_cut(ranks: Floats) -> tuple[Floats, np.ndarray]:
    """For each row of ranks: how unlike its two sides can be, and where to cut it for that."""
    n = ranks.shape[1]
    sums = np.abs(np.cumsum(ranks - (n + 1) / 2, axis=1))[:, :-1]
    return sums.max(axis=1), sums.argmax(axis=1) + 1


def change_point(values: pd.Series, spell: int) -> int | None:
    """Pettitt's test on the means of spells, which are taken as independent. None if no change.

    The answer is the position of the first value after the change.
    """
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


def drift(analysis: ForwardAnalysis) -> Drift:
    """Changes in the target's level, and in the size of the model's errors."""
    settings, calendar, walk = analysis.settings, analysis.calendar, analysis.walk
    history, target = analysis.history, settings.target
    times = analysis.table.frame[settings.time].iloc[walk.stream.rows].to_numpy()
    watched: dict[str, tuple[pd.Series, Callable[[float], str]]]
    if isinstance(walk, ForwardIntervalTrial):
        errors = np.abs(walk.stream.y - walk.stacked.centres)
        scale = " on the log scale" * settings.log_target
        watched = {
            target: (history[target].groupby(history[settings.time]).mean(), text.number),
            f"The model's error{scale}": (pd.Series(errors).groupby(times).mean(), text.number),
        }
    else:
        commonest = history[target].mode().iloc[0]
        shares = (history[target] == commonest).groupby(history[settings.time]).mean()
        watched = {f"The share of {text.label_text(commonest)!r}": (shares, text.percent)}

    n_times, found = history[settings.time].nunique(), Drift([], [])
    season = max((each for each in calendar.seasons if each * _FEWEST_SPELLS <= n_times), default=1)
    spell = season * -(-max(walk.clock.horizon, round(n_times ** (1 / 3))) // season)
    for name, (values, write) in watched.items():
        if (cut := change_point(values, spell)) is not None:
            before, after = values.iloc[:cut].mean(), values.iloc[cut:].mean()
            found.times.append(values.index[cut])
            found.sentences.append(
                f"{name} drifted {'up' if after > before else 'down'}: it averaged {write(before)} "
                f"before {calendar.write(values.index[cut])}, and {write(after)} since."
            )
    if n_times // spell < _FEWEST_SPELLS:
        return Drift(["The history is too short to tell whether the data drifted."], [])
    return found if found.times else Drift(["There is no clear sign that the data drifted."], [])
