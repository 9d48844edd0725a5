"""The smoothers' shared tables, against the same models written out as one large covariance."""

import itertools

import numpy as np
import pytest

from stackcp.forecasting.numbers import state_space
from stackcp.forecasting.numbers.first_forecast import first_forecast
from stackcp.forecasting.numbers.panel import Panel


def joint_covariance(level, slope, season, length, n):
    """Of the first n values, from the shocks that make them."""
    size = 3 + length
    move, shocks = np.eye(size), np.zeros((size, size))
    move[0, 1] = move[1, 1] = slope.damping
    move[2, 2] = level.lingers
    shape = state_space._season_covariance(length, 1)
    shocks[:2, :2] = slope.shock
    shocks[0, 0] += level.shock
    shocks[2, 2], shocks[3:, 3:] = level.noise, season.shock / length * shape
    state = np.diag([1e6, slope.variance, level.noise / (1 - level.lingers**2), *[0] * length])
    state[3:, 3:] = season.variance * shape
    seen = [np.isin(np.arange(size), [0, 2, 3 + t % length]).astype(float) for t in range(n)]
    joint = np.empty((n, n))
    for early in range(n):
        for late in range(early, n):
            moved = np.linalg.matrix_power(move, late - early) @ state
            joint[early, late] = joint[late, early] = seen[late] @ moved @ seen[early]
        state = move @ state @ move.T + shocks
    return joint


@pytest.mark.parametrize("place", [0, 27, 73, 99, 139])
def test_deviations_and_correlations_are_those_of_the_conditional_law(place):
    known, horizon = 11, 3
    kinds = itertools.product(state_space._LEVELS, state_space._SLOPES, state_space._SEASONS)
    joint = joint_covariance(*list(kinds)[place], 4, known + horizon)
    past, coming = slice(known), slice(known, None)
    law = joint[coming, coming] - joint[coming, past] @ np.linalg.solve(
        joint[past, past], joint[past, coming]
    )
    found, deviations = state_space.smoothers(4, 1, horizon), np.sqrt(np.diag(law))
    np.testing.assert_allclose(found.deviations[known - 1, place, :horizon], deviations, rtol=1e-5)
    correlation = (law.sum() - law.trace()) / (deviations.sum() ** 2 - law.trace())
    # The season's fresh shocks are taken as independent between leads.
    assert found.correlations[known - 1, place] == pytest.approx(correlation, abs=0.02)


def test_a_trend_with_a_season_is_followed_across_gaps_and_from_a_late_start():
    steps = np.delete(np.arange(80), [30, 31, 50])
    truth = 100 + 3.0 * np.arange(84) + 20 * (np.arange(84) % 4 == 0)
    rows = sorted([(t, 0, truth[t]) for t in steps] + [(t, 1, -truth[t]) for t in steps if t > 20])
    panel = Panel(*map(np.array, zip(*rows, strict=True)), horizon=4)
    found = first_forecast(panel, (4,)).centres[-1]
    np.testing.assert_allclose(found, [truth[80:], -truth[80:]], rtol=0.015)
