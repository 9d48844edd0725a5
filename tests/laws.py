"""Bounds on coverage that come from its sampling law, so that no test depends on its seed."""

import functools

import numpy as np
from scipy import signal, stats

from tests import plain

RISK = 1e-4  # that a sound method falls beyond one bound
Z = stats.norm.isf(RISK)


def coverage_bounds(n, new, alpha=0.1, fits=1):
    """A fit that ranks n rows covers a beta-binomial number of new ones, whatever the data."""
    rank = plain.rank(n, alpha)
    one = stats.betabinom.pmf(np.arange(new + 1), new, rank, n + 1 - rank)
    total = functools.reduce(signal.fftconvolve, [one] * fits)
    return np.searchsorted(total.cumsum(), [RISK, 1 - RISK]) / (fits * new)


def assert_covers(covered, n, alpha=0.1, spare=1.0):
    """`covered` has a value for each new row, or a row of them for each independent fit.

    A stack errs on the safe side, as its folds learn from fewer rows; `spare` says by how much.
    """
    fits, new = np.atleast_2d(covered).shape
    low, high = coverage_bounds(n, new, alpha, fits)
    found = np.mean(covered)
    assert low <= found <= high + spare, f"{found:.3f} is outside {low:.3f} to {high:.3f}"
