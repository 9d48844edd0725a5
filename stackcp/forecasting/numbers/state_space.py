"""The exponential smoothers, as state-space models with fixed variances.

A value is a level, a seasonal effect and noise that may linger. The level follows a slope that may
fade. A Kalman filter's gains and variances depend on a series' age and not on its values, so they
are worked out once for all series. They allow for all that a short history leaves unknown: the
slope, the season's shape and the level. Variances are relative to each series' own scale.
"""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stackcp.arrays import Floats

LEVEL, SLOPE, NOISE, SEASON = 0, 1, 2, 3  # places in the state; the season takes the rest


class _Level(NamedTuple):
    shock: float
    noise: float
    lingers: float  # the share of the noise that is left a step later
    log_prior: float


class _Slope(NamedTuple):
    variance: float  # before any value is seen
    shock: float
    damping: float
    log_prior: float = 0


class _Season(NamedTuple):
    variance: float
    shock: float  # in a whole cycle


_LEVELS = (
    _Level(0, 1, 0, 0),  # noise round a steady level
    _Level(0.03, 1, 0, -0.3),
    _Level(0.15, 0.7, 0, -0.3),
    _Level(0.5, 0.3, 0, -0.3),
    _Level(1, 0.01, 0, 0.7),  # a random walk
    _Level(0.01, 1, 0.6, -1),
    _Level(0.01, 1, 0.9, -1),
)
_SLOPES = (
    _Slope(0, 0, 0, 1.1),
    _Slope(0.15, 1e-5, 0.995),  # a steady drift
    _Slope(0.16, 0.03, 0.9),
    _Slope(0.15, 0.003, 0.98),
    _Slope(1.08, 0.3, 0.85),
)
_SEASONS = (_Season(1, 0.002), _Season(30, 0.002), _Season(10, 0.03), _Season(30, 0.3))
_LONG_SEASON = 60  # the work grows as its cube, so longer ones get fewer smoothers
_SETTLED_AGE = 120  # steps; by then, and after three cycles, the gains hardly change


@dataclass(frozen=True)
class Smoothers:
    """All those with a season of one length. The last axis but one tells them apart."""

    length: int  # 1 for no season
    log_priors: Floats
    damping: Floats
    lingers: Floats
    slope_reach: Floats  # (smoothers, leads): what a slope of 1 adds by each lead
    noise_reach: Floats
    gains: Floats  # (ages, smoothers, state)
    variances: Floats  # (ages, smoothers): of the error on arrival
    deviations: Floats  # (ages, smoothers, leads): of the coming errors, to one lead beyond
    correlations: Floats  # (ages, smoothers): between two leads' errors, on average

    def row(self, ages: np.ndarray) -> np.ndarray:
        """Of the tables by age. Older series go round the last cycle."""
        last_cycle = len(self.gains) - self.length
        return np.where(ages < last_cycle, ages, last_cycle + ages % self.length)


def _season_covariance(length: int, inner: int) -> Floats:
    """Neighbours are alike, and so are places an inner cycle apart. The effects add up to zero."""
    lags = np.subtract.outer(np.arange(length), np.arange(length))

    def within(cycle: int) -> Floats:
        return 0.5 * (lags % cycle == 0) + 0.5 * np.exp(-4 * np.sin(np.pi * lags / cycle) ** 2)

    covariance = within(length) if inner == 1 else 0.3 * within(length) + 0.7 * within(inner)
    covariance = covariance - covariance.mean(axis=0)
    return covariance - covariance.mean(axis=1, keepdims=True)


def _fresh_variances(shocks: list[Floats], responses: list[Floats]) -> tuple[Floats, Floats]:
    """From the shocks still to come: at each lead, and in the sum of all leads but the last."""
    pairs = [(shock[:, None], each) for shock, each in zip(shocks, responses, strict=True)]
    by_lead = np.sum([shock * (each**2).cumsum(axis=1) for shock, each in pairs], axis=0)
    summed = np.sum([shock * each[:, :-1].cumsum(axis=1) ** 2 for shock, each in pairs], axis=0)
    return by_lead, summed.sum(axis=1)


@functools.lru_cache(maxsize=6)
def smoothers(length: int, inner: int, horizon: int) -> Smoothers:
    """`inner` is a shorter season that fits into this one, or 1."""
    seasons = _SEASONS if length > 1 else (_Season(0, 0),)
    parts: tuple[Sequence[tuple[float, ...]], ...] = _LEVELS, _SLOPES, seasons
    if length > _LONG_SEASON:
        parts = (*_LEVELS[1::2], _LEVELS[-1]), _SLOPES[::2], seasons[1::2]
    kinds = np.array([(*a, *b, *c) for a, b, c in itertools.product(*parts)]).T
    shock, noise, lingers, level_priors = kinds[:4]
    slope, slope_shock, damping, slope_priors, season, season_shock = kinds[4:]
    count, size, leads = len(shock), SEASON + length, np.arange(1, horizon + 2)
    shape = _season_covariance(length, inner)

    state, shocks = np.zeros((2, count, size, size))
    state[:, LEVEL, LEVEL], state[:, SLOPE, SLOPE] = 1e6, slope
    state[:, NOISE, NOISE] = noise / (1 - lingers**2)
    state[:, SEASON:, SEASON:] = season[:, None, None] * shape
    shocks[:, :NOISE, :NOISE] = slope_shock[:, None, None]  # a new slope moves the level at once
    shocks[:, LEVEL, LEVEL] += shock
    shocks[:, NOISE, NOISE] = noise
    shocks[:, SEASON:, SEASON:] = season_shock[:, None, None] / length * shape

    slope_reach = np.cumsum(damping[:, None] ** leads, axis=1)
    noise_reach = lingers[:, None] ** leads
    fresh, fresh_sum = _fresh_variances(
        [shock, slope_shock, noise],
        [
            np.ones_like(slope_reach),
            np.cumsum(damping[:, None] ** (leads - 1), axis=1),
            lingers[:, None] ** (leads - 1),
        ],
    )
    fresh_season = shocks[:, SEASON, SEASON, None] * leads
    fresh, fresh_sum = fresh + fresh_season, fresh_sum + fresh_season[:, :-1].sum(axis=1)
    reach = np.stack([np.ones_like(slope_reach), slope_reach, noise_reach], axis=1)

    ages = length * max(3, -(-_SETTLED_AGE // length))
    gains, variances = np.empty((ages, count, size)), np.empty((ages, count))
    deviations, correlations = np.empty((ages, count, len(leads))), np.zeros((ages, count))
    for age in range(ages):
        seen = [LEVEL, NOISE, SEASON + age % length]
        shared = state[:, seen].sum(axis=1)
        variances[age] = shared[:, seen].sum(axis=1)
        gains[age] = shared / variances[age][:, None]
        state -= gains[age][:, :, None] * shared[:, None, :]

        places = SEASON + (age + leads) % length
        mixed = state[:, :SEASON, :SEASON] @ reach + 2 * state[:, :SEASON, places]
        coming = (reach * mixed).sum(axis=1) + state[:, places, places] + fresh
        deviations[age] = np.sqrt(coming)
        if horizon > 1:
            visits = np.bincount(places[:-1] - SEASON, minlength=length)
            summed = np.hstack([reach[..., :-1].sum(axis=2), np.tile(visits, (count, 1))])
            total = (summed[:, None] @ state @ summed[..., None])[:, 0, 0] + fresh_sum
            apart, together = coming[:, :-1].sum(axis=1), deviations[age, :, :-1].sum(axis=1) ** 2
            correlations[age] = (total - apart) / (together - apart)

        for view in (state, state.transpose(0, 2, 1)):
            view[:, SLOPE] *= damping[:, None]
            view[:, LEVEL] += view[:, SLOPE]
            view[:, NOISE] *= lingers[:, None]
        state += shocks
    return Smoothers(
        length,
        level_priors + slope_priors - np.log(len(parts[0]) * len(parts[1]) * len(parts[2])),
        damping,
        lingers,
        slope_reach[:, :-1],
        noise_reach[:, :-1],
        gains,
        variances,
        deviations,
        correlations,
    )
