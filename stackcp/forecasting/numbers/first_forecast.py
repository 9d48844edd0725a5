"""A first forecast for each series and lead, from the series' own past alone.

Some hundreds of smoothers run side by side, on the values and on their logarithms. Each counts by
how well it has forecast so far. Nothing is fitted, so no forecast knows anything after its origin.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.leads import REFERENCE
from stackcp.forecasting.numbers.panel import Panel, running_mean
from stackcp.forecasting.numbers.state_space import (
    LEVEL,
    NOISE,
    SEASON,
    SLOPE,
    Smoothers,
    smoothers,
)

_NEAR_WEIGHT, _FAR_WEIGHT = 0.5, 0.3  # of the log scores one step and half a horizon ahead
_SCORE_MEMORY, _SCALE_MEMORY = 200, 40  # steps
_TAILS = 5  # degrees of freedom of the log score
_LOG_PRIORS = np.array([0.0, 1.0])  # of the values, and of their logarithms
_NO_LOG_PENALTY = 3.0  # for a value that has no logarithm
_SEASON_DOUBT, _REPEATS = 3.0, 12  # a log prior; the steps of a second cycle over which it fades
_OUTLIER, _FEWEST_FOR_OUTLIERS = 4, 5  # standard deviations; values
_WIDEST_LOG, _WIDEST_NOISE = 0.7, 1.0  # deviations of a logarithm
_LEAST_SPREADS = np.array([0, 0.4, 0.2, 0.07, 0])  # as shares of the level, by values known
_T_OVER_NORMAL = stats.t.ppf(0.95, np.maximum(np.arange(1_000) - 1, 2)) / REFERENCE
_MOST_STATES = 1_000_000  # at once; more would not stay in the processor's cache


@dataclass(frozen=True)
class FirstForecast:
    """By origin, series and lead. `below` and `above` are the errors' standard deviations."""

    centres: Floats
    below: Floats
    above: Floats
    correlations: Floats  # by origin and series: between the errors at two leads, on average


class _Step(NamedTuple):
    """What arrives. Series lie along the first axis, or after the two scales."""

    values: Floats  # (scales, series, 1)
    ages: Indices
    known: Floats  # before this step
    is_new: Mask
    is_scored: Mask
    may_be_outlier: Mask


def _log_score(step: _Step, errors: Floats, deviations: Floats, scored: Mask) -> Floats:
    """Of Student's t, as a density of the value itself."""
    freedom = np.clip(step.known - 1, 1, _TAILS)[:, None]
    deviations = np.maximum(deviations, 1e-100)
    scores = -np.log(deviations) - (freedom + 1) / 2 * np.log1p(
        (errors / deviations) ** 2 / freedom
    )
    scores[1] -= step.values[1]
    scores[1] = np.where(np.isnan(scores[1]), scores[0] - _NO_LOG_PENALTY, scores[1])
    return np.where(scored[:, None], np.nan_to_num(scores).clip(-1e3, 1e3), 0)


class _Filters:
    """The states of one family of smoothers: (scales, series, smoothers)."""

    def __init__(self, family: Smoothers, n_series: int, far_lead: int) -> None:
        self.family, self._far_lead, self._series = family, far_lead, np.arange(n_series)
        shape = 2, n_series, len(family.log_priors)
        self.state = np.zeros((*shape, SEASON + family.length))
        self.scales, self.scores, self._outlying = np.zeros((3, *shape))
        self._far: list[tuple[Floats, Floats, Mask]] = []

    def _expected(
        self, ages: Indices, slope_reach: Floats | float, noise_reach: Floats | float
    ) -> Floats:
        state = self.state
        season = state[:, self._series, :, SEASON + ages % self.family.length].swapaxes(0, 1)
        return (
            state[..., LEVEL]
            + state[..., SLOPE] * slope_reach
            + state[..., NOISE] * noise_reach
            + season
        )

    def observe(self, step: _Step) -> None:
        family, state, rows = self.family, self.state, self.family.row(step.ages)
        state[..., SLOPE] *= family.damping
        state[..., LEVEL] += state[..., SLOPE]
        state[..., NOISE] *= family.lingers
        if (new := step.is_new).any():
            state[:, new], self.scales[:, new], self.scores[:, new] = 0, 0, 0
            state[..., LEVEL][:, new] = np.nan_to_num(step.values[:, new])

        errors, spreads = (
            step.values - self._expected(step.ages, 0, 1),
            np.sqrt(family.variances[rows]),
        )
        self.scores *= 1 - 1 / _SCORE_MEMORY
        self.scores += _NEAR_WEIGHT * _log_score(
            step, errors, self.scales * spreads, step.is_scored
        )
        if len(self._far) == self._far_lead:
            centres, deviations, was_ready = self._far.pop(0)
            scored = step.is_scored & was_ready & (step.known > self._far_lead + 3)
            far = _log_score(step, step.values - centres, deviations, scored)
            self.scores += _FAR_WEIGHT / np.sqrt(self._far_lead) * far

        # One far value is taken for an accident. A second on the same side is a change of level.
        seen, errors = ~np.isnan(errors), np.nan_to_num(errors)
        limit = np.where(step.may_be_outlier[:, None], _OUTLIER * self.scales * spreads, np.inf)
        tamed = errors.clip(-limit, limit)
        outlying = np.sign(errors - tamed)
        state += np.where(outlying == self._outlying, errors, tamed)[..., None] * family.gains[rows]
        self._outlying = outlying
        gain = seen * (1 / np.clip(step.known, 1, _SCALE_MEMORY))[:, None]
        self.scales = np.sqrt((1 - gain) * self.scales**2 + gain * (tamed / spreads) ** 2)

        lead = self._far_lead - 1
        reach = family.slope_reach[:, lead], family.noise_reach[:, lead]
        deviations = self.scales * family.deviations[rows, :, lead]
        self._far.append((self._expected(step.ages + lead + 1, *reach), deviations, step.is_scored))

    def log_weights(self, ages: Indices) -> Floats:
        """Any first cycle can pass for a season, so one is doubted until it has repeated."""
        family = self.family
        unproven = (family.length > 1) * np.clip(1 - (ages - family.length) / _REPEATS, 0, 1)
        return self.scores + family.log_priors - _SEASON_DOUBT * unproven[:, None]

    def forecast(self, weights: Floats, ages: Indices) -> tuple[Floats, Floats, Floats]:
        """Weighted sums of centres and deviations, (scales, series, leads), and correlations."""
        family, state, rows = self.family, self.state, self.family.row(ages)
        places = (ages[:, None] + 1 + np.arange(family.slope_reach.shape[1])) % family.length
        mean_state = (weights[..., None, :] @ state)[..., 0, :]
        centres = mean_state[..., [LEVEL]] + mean_state[:, self._series[:, None], SEASON + places]
        centres += (weights * state[..., SLOPE]) @ family.slope_reach
        centres += (weights * state[..., NOISE]) @ family.noise_reach
        scales = (weights * self.scales).swapaxes(0, 1)
        deviations = (scales @ family.deviations[rows]).swapaxes(0, 1)
        return centres, deviations, (weights * family.correlations[rows]).sum(axis=2)


def _combined(filters: list[_Filters], ages: Indices, silent: Indices, logs: Mask) -> list[Floats]:
    """A weighted mean of the smoothers' quantiles. `silent` counts steps since the last value."""
    scores = [each.log_weights(ages) for each in filters]
    best = np.max([each.max(axis=2) for each in scores], axis=0)
    weights = [np.exp(each - best[..., None]) for each in scores]
    sums = np.sum([each.sum(axis=2) for each in weights], axis=0)
    parts = [
        each.forecast(w / sums[..., None], ages) for each, w in zip(filters, weights, strict=True)
    ]
    centres, deviations, correlations = (np.sum(part, axis=0) for part in zip(*parts, strict=True))
    # Each step without a value adds what one more lead would.
    growth = np.maximum(deviations[..., -1:] ** 2 - deviations[..., -2:-1] ** 2, 0)
    deviations = np.sqrt(deviations[..., :-1] ** 2 + silent[:, None] * growth)

    evidence = best + np.log(sums) + _LOG_PRIORS[:, None]
    share = (logs * special.expit(evidence[1] - evidence[0]))[:, None]
    # A log forecast is a median. Its noise lifts the mean, which is what adds up to a total.
    noise = np.minimum(deviations[1].min(axis=1, keepdims=True), _WIDEST_NOISE)
    reach = REFERENCE * np.minimum(deviations[1], np.maximum(noise, _WIDEST_LOG))
    low, mean, high = (
        np.exp(np.minimum(centres[1], 300) + each) for each in (-reach, noise**2 / 2, reach)
    )
    plain = centres[0], deviations[0], deviations[0], correlations[0][:, None]
    logged = mean, (mean - low) / REFERENCE, (high - mean) / REFERENCE, correlations[1][:, None]
    return [(1 - share) * a + share * b for a, b in zip(plain, logged, strict=True)]


def _filtered(panel: Panel, chosen: slice, families: list[Smoothers], found: FirstForecast) -> None:
    """Fills in the chosen series."""
    values, known, launches = (
        each[:, chosen] for each in (panel.values, panel.known, panel.launches)
    )
    is_lumpy, n_series = panel.is_lumpy[:, chosen], values.shape[1]
    filters = [_Filters(each, n_series, (panel.horizon + 1) // 2) for each in families]
    ages, silent = np.zeros((2, n_series), dtype=np.intp)
    first, (has_moved, logs) = np.full(n_series, np.nan), np.zeros((2, n_series), dtype=bool)
    for now, y in enumerate(values):
        seen = ~np.isnan(y)
        is_new = launches[now] | (seen & np.isnan(first))
        ages, silent = np.where(is_new, 0, ages + 1), np.where(seen, 0, silent + 1)
        first, has_moved = np.where(is_new, y, first), has_moved & ~is_new
        logs = np.where(is_new, y > 0, logs & ~(y < 0))
        before = known[now] - seen
        may_be_outlier = has_moved & (before >= _FEWEST_FOR_OUTLIERS) & ~is_lumpy[now]
        both = np.stack([y, np.log(np.where(y > 0, y, np.nan))])[..., None]
        step = _Step(both, ages, before, is_new, seen & has_moved, may_be_outlier)
        for each in filters:
            each.observe(step)
        has_moved = has_moved | (seen & (y != first))
        may_log = logs & ~is_lumpy[now] & (panel.zero_share[now, chosen] < 0.1)
        centres, below, above, correlations = _combined(filters, ages, silent, may_log)
        found.centres[now, chosen], found.correlations[now, chosen] = centres, correlations[:, 0]
        found.below[now, chosen], found.above[now, chosen] = below, above


def small_sample_factor(known: Floats) -> Floats:
    """A scale that rests on few errors may be too small: Student's t in place of the normal."""
    return _T_OVER_NORMAL[np.clip(known, 0, len(_T_OVER_NORMAL) - 1).astype(np.intp)]


def _widen(panel: Panel, found: FirstForecast) -> None:
    """For all that the smoothers' errors cannot show yet."""
    known = panel.known
    least = _LEAST_SPREADS[known.clip(max=len(_LEAST_SPREADS) - 1).astype(np.intp)]
    least = least * np.abs(np.nan_to_num(panel.latest))
    # A count that has not moved so far still may.
    least = np.maximum(least, panel.are_counts[:, None] * 0.7 / np.sqrt(np.maximum(known, 1)))
    # Where a step has many rows, each strays from their mean.
    within = panel.means((panel.y - panel.values[panel.steps, panel.series]) ** 2)
    within, factor = np.nan_to_num(running_mean(within, 10)), small_sample_factor(known)
    for deviations in (found.below, found.above):
        own = np.maximum(deviations * factor[..., None], least[..., None])
        deviations[:] = np.sqrt(own**2 + within[..., None])


def _borrow(panel: Panel, found: FirstForecast) -> None:
    """A series with no value yet may be like any of the others."""
    for now in np.flatnonzero((panel.known == 0).any(axis=1) & (panel.known > 0).any(axis=1)):
        started = panel.known[now] > 0
        like_any = like_any_series(
            *(each[now, started] for each in (found.centres, found.below, found.above))
        )
        found.centres[now, ~started], found.below[now, ~started], found.above[now, ~started] = (
            like_any
        )


def like_any_series(centres: Floats, below: Floats, above: Floats) -> tuple[Floats, Floats, Floats]:
    """From the forecasts of several series, (series, leads): one that spans nearly all of them."""
    centre = np.median(centres, axis=0)
    low = np.quantile(centres - REFERENCE * below, 0.05, axis=0, method="lower")
    high = np.quantile(centres + REFERENCE * above, 0.95, axis=0, method="higher")
    return centre, (centre - low) / REFERENCE, (high - centre) / REFERENCE


def first_forecast(panel: Panel, seasons: tuple[int, ...]) -> FirstForecast:
    shorter = (1, *seasons)
    families = [
        smoothers(length, inner if length % inner == 0 else 1, panel.horizon)
        for inner, length in zip((1, *shorter), shorter, strict=False)
    ]
    centres, below, above = np.zeros((3, *panel.shape, panel.horizon))
    found = FirstForecast(centres, below, above, np.zeros(panel.shape))
    at_once = max(1, _MOST_STATES // sum(2 * each.gains[0].size for each in families))
    for start in range(0, panel.shape[1], at_once):
        _filtered(panel, slice(start, start + at_once), families, found)
    _widen(panel, found)
    _borrow(panel, found)
    return found
