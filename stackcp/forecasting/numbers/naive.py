"""The forecast that needs no model: the last value, or the last one at that place in the season."""

import numpy as np
import pandas as pd

from stackcp.arrays import Floats
from stackcp.forecasting.numbers.first_forecast import small_sample_factor
from stackcp.forecasting.numbers.panel import Panel, running_mean
from stackcp.forecasting.numbers.replay import FEWEST_TO_SCORE, Fans, Replay


def _centres(replay: Replay, season: int) -> Floats:
    panel, series = replay.panel, replay.panel.series[:, None]
    back = panel.steps[:, None] - -(-panel.leads // season) * season
    seasonal = np.where(back >= 0, panel.values[back.clip(0), series], np.nan)
    return np.where(np.isnan(seasonal), panel.latest[replay.origins, series], seasonal)


def better_season(replay: Replay, season: int, last_step: int) -> int:
    """The season, if up to that step it did better than repeating the last value; or 1."""
    panel = replay.panel
    rows = (panel.steps <= last_step)[:, None] & (panel.steps[:, None] >= panel.leads)
    errors = [np.abs(panel.y[:, None] - _centres(replay, each))[rows] for each in (1, season)]
    return season if np.nansum(errors[1]) < np.nansum(errors[0]) else 1


def _deviations(panel: Panel, season: int) -> Floats:
    """By origin and series: of a row's change over so many steps."""
    before = pd.DataFrame(panel.latest).shift(season).to_numpy()[panel.steps, panel.series]
    return np.sqrt(running_mean(panel.means((panel.y - before) ** 2)))


def naive_replay(replay: Replay, season: int) -> Replay:
    """Its errors grow as a random walk's. For a series too new to judge, it borrows the model's."""
    panel = replay.panel
    where = replay.origins, panel.series[:, None]
    plain = _deviations(panel, 1)[where] * np.sqrt(panel.leads)
    seasonal = _deviations(panel, season)[where] * np.sqrt(-(-panel.leads // season))
    deviations = (
        np.where(np.isnan(seasonal), plain, seasonal) * small_sample_factor(panel.known)[where]
    )
    is_new = (panel.known[where] < FEWEST_TO_SCORE) | np.isnan(deviations)
    own = _centres(replay, season), deviations, deviations
    fans = Fans(*(np.where(is_new, a, b) for a, b in zip(replay.fans, own, strict=True)))
    return Replay(panel, fans, replay.has_floor)
