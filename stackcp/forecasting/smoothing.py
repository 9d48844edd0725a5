"""A first forecast for each series, from its own past alone.

Many Holt–Winters smoothers run side by side, and each counts by how well it has forecast so far.
Nothing is fitted, so a forecast cannot know anything later than its origin.
"""

import itertools
import warnings
from collections import defaultdict

import numpy as np

from stackcp.arrays import Floats, Indices

_LEVEL_GAINS, _SEASON_GAINS = (0.04, 0.2, 0.5, 0.95), (0.06, 0.3)
_TRENDS = (
    (0.0, 0.0),
    (0.0, 1.0),
    (0.15, 0.92),
)  # gain and damping: none, a steady drift, a local one
_SHARPNESS = 12  # a smoother's weight is its error to the minus this power
_MEMORY = 300  # steps


class _Smoothers:
    """States are (series, smoothers). A smoother without a season has one of length 1."""

    def __init__(self, n_series: int, seasons: tuple[int, ...], positive: bool) -> None:
        cycles = [(1, 0.0), *itertools.product(seasons, _SEASON_GAINS)]
        kinds = itertools.product(range(1 + positive), _LEVEL_GAINS, _TRENDS, cycles)
        columns = np.array([(log, gain, *trend, *cycle) for log, gain, trend, cycle in kinds]).T
        logs, self._gain, self._trend_gain, self._damping, lengths, self._season_gain = columns
        self._logs, self._lengths = logs > 0, lengths.astype(np.intp)
        self._each, shape = np.arange(len(logs)), (n_series, len(logs))
        self._level, self._trend = np.full(shape, np.nan), np.zeros(shape)
        self._latest, self._seen = np.zeros(shape), np.zeros((n_series, 1))
        self._season, self._visits = np.zeros((2, n_series, self._lengths.max(), len(logs)))

    def _on_scale(self, values: Floats) -> Floats:
        logs = np.log(np.where(values > 0, values, np.nan))
        return np.where(self._logs, logs[..., None], values[..., None])

    def observe(self, values: Floats, position: int) -> None:
        y, slot = self._on_scale(values), (slice(None), position % self._lengths, self._each)
        seen = ~np.isnan(y)
        self._seen += ~np.isnan(values)[:, None]
        self._trend *= self._damping
        self._level = np.where(np.isnan(self._level), y, self._level + self._trend)
        errors = np.where(seen, y - self._level - self._season[slot], 0)
        # Gains start high, as in a running mean. A season's first visit only fills its place.
        visits, young = self._visits[slot], 1 / np.maximum(self._seen, 1)
        gain = np.maximum(self._gain, young) * ((visits > 0) | (self._lengths == 1))
        self._level += gain * errors
        self._trend += gain * np.maximum(self._trend_gain, young / 2) * errors * (self._damping > 0)
        season_gain = np.maximum(self._season_gain, 1 / (visits + 1)) * (self._lengths > 1)
        self._season[slot] += season_gain * (1 - gain) * errors
        self._visits[slot] += seen
        self._latest = np.where(seen, self._season[slot], self._latest)

    def restart(self, series: int, length: int, values: Floats, position: int) -> None:
        """From the last two seasons. A first season alone cannot tell its shape from a trend."""
        chosen = np.flatnonzero(self._lengths == length)
        y = self._on_scale(values)[:, chosen]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # places that both seasons lack
            slope = np.nan_to_num(np.nanmean(y[length:] - y[:length], axis=0)) / length
            flat = y - np.outer(np.arange(1 - 2 * length, 1), slope)
            shape = np.nanmean(flat.reshape(2, length, -1), axis=0)
            level = np.nanmean(shape, axis=0)
        slots = (position + 1 + np.arange(length)) % length
        self._season[series, slots[:, None], chosen] = np.nan_to_num(shape - level)
        self._level[series, chosen], self._trend[series, chosen] = level, slope

    def forecast(self, position: int, ahead: int) -> Floats:
        slot, damping = (slice(None), position % self._lengths, self._each), self._damping
        reach = np.where(
            damping == 1, ahead, damping * (1 - damping**ahead) / (1 - damping + 1e-12)
        )
        season = np.where(self._visits[slot] > 0, self._season[slot], self._latest)
        found = self._level + reach * self._trend + season
        return np.where(self._logs, np.exp(np.minimum(found, 300)), found)


def _weights(losses: Floats) -> Floats:
    """Half from a series' own record, and half from that of all series."""
    relative = (losses + 1e-300) / (losses.min(axis=1, keepdims=True) + 1e-300)
    logs = np.log(np.minimum(relative, 1e3))
    return np.exp(-_SHARPNESS * (logs + logs.mean(axis=0)) / 2)


def smoothed_forecasts(
    values: Floats, positions: Indices, origins: Indices, seasons: tuple[int, ...], positive: bool
) -> Floats:
    """For values (steps, series) with gaps: each step's forecast from the step that is its origin.

    NaN where a series has no value by then. If `positive`, half the smoothers work on logarithms.
    """
    smoothers, found = _Smoothers(values.shape[1], seasons, positive), np.full(values.shape, np.nan)
    targets, restarts = defaultdict(list), defaultdict(list)
    for step, origin in enumerate(origins.tolist()):
        targets[origin].append(step)
    for (series, start), length in itertools.product(
        enumerate(np.isnan(values).argmin(axis=0)), seasons
    ):
        restarts[int(np.searchsorted(positions, positions[start] + 2 * length - 1))].append(
            (series, length)
        )

    pending: dict[int, Floats] = {}
    losses = np.zeros(smoothers.forecast(0, 1).shape)
    for step, position in enumerate(positions[: max(targets) + 1].tolist()):
        if step in pending:
            errors = np.abs(values[step][:, None] - pending.pop(step))
            # A smoother with no forecast gets the worst error of the others.
            worst = np.nan_to_num(np.fmax.reduce(errors, axis=1))[:, None]
            losses += np.where(np.isnan(errors), worst, errors) - losses / _MEMORY
        smoothers.observe(values[step], position)
        for series, length in restarts.get(step, ()):
            recent = np.flatnonzero(positions[: step + 1] > position - 2 * length)
            window = np.full(2 * length, np.nan)
            window[positions[recent] - position - 1] = values[recent, series]
            smoothers.restart(series, length, window, position)
        for target in targets.get(step, ()):
            pending[target] = each = smoothers.forecast(
                positions[target], positions[target] - position
            )
            weights = _weights(losses) * ~np.isnan(each)
            with np.errstate(invalid="ignore"):
                found[target] = (weights * np.nan_to_num(each)).sum(axis=1) / weights.sum(axis=1)
    return found
