"""Sort rays by how far they can move the fits, and give each group a small window of rows.

A candidate moves row i's residual by at most drift · |Aᵢ|, and its scale by at most
drift · |Bᵢ|, where the drift grows linearly along a ray. A ladder of drifts bounds the threshold
at each rung. That brackets each limit, and rules out everything beyond the bracket.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stackcp.arrays import Floats, Indices
from stackcp.conformal.solvers.fits import Fits, Rays
from stackcp.conformal.solvers.window import MARGIN, TINY, Window, to_position

_FEWEST_ROWS = 80  # below this, the ladder costs more than it saves


class Group(NamedTuple):
    """Rays that share a window. Each is accepted up to `inner` and rejected beyond `outer`."""

    members: Indices
    window: Window
    inner: Floats
    outer: Floats


class _Growth:
    """Linear bounds, in τ, on each ray's drift and on its candidate's denominator."""

    def __init__(self, fits: Fits, rays: Rays) -> None:
        root_n = np.sqrt(fits.n)
        self.length = np.maximum(np.linalg.norm(rays.location, axis=0), 1 / root_n)
        pull = np.linalg.norm(rays.pull, axis=0)
        self._pull, self._pulled = pull, pull * (fits.scale_coefficients @ rays.scale)

        self.start = fits.scale_coefficients @ rays.pull + fits.offset
        self.fall = pull * self.length
        self.high_start, self.rise = self.start, self.fall + rays.own
        if fits.floor is not None:
            self.high_start = np.maximum(self.start, fits.floor)
            self.rise = np.maximum(self.rise, 2 * fits.floor * self.length / root_n)
        self._factor = rays.factor

    def tau_at(self, drift: float, coupling: float) -> Floats:
        """Up to this τ, neither fit's coefficients have moved by more than the drift."""
        coupled = coupling * self.length
        at_start = (drift - np.abs(self._pulled)) / coupled
        at_end = (drift + self._pulled) / (self._pull + coupled)
        return np.minimum(drift / self.length, np.minimum(at_start, at_end))

    def last_accepted(self, threshold: Floats | float) -> Floats:
        """Beyond this τ, the candidate's score exceeds the threshold."""
        threshold = threshold * (1 + MARGIN)
        room = self._factor - threshold * self.rise
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(room > 0, threshold * self.high_start / room, np.inf)


class _Ladder:
    """What a given drift can do to the training rows, whichever ray causes it."""

    def __init__(self, fits: Fits, rank: int) -> None:
        self._fits, self._rank = fits, rank
        self.drifts = 2.0 ** np.arange(1, np.log2(fits.n) + 2) / np.sqrt(fits.n)
        self._sizes = np.abs(fits.residuals)
        self._mean = float(self._sizes.sum()) / (fits.n + 1)
        signs, location = np.sign(fits.residuals), fits.location.rows
        self._steady_coupling = float(np.linalg.norm((fits.scale.rows.T * signs) @ location, 2))
        # No fit has a smaller mean |residual|: the dual bound of least absolute deviations.
        dual = float(np.abs(signs - location @ (location.T @ signs)).max())
        self._least_mean = max(self._mean / max(dual, 1), TINY)

    def _kth(self, values: Floats) -> float:
        return float(np.partition(values, self._rank - 1)[self._rank - 1])

    def _flipping(self, drift: float) -> Indices:
        return np.flatnonzero(self._sizes <= drift * self._fits.location_lengths)

    def coupling(self, drift: float) -> float:
        """At most how far the scale's coefficients move when the location's move by 1."""
        fits, rows = self._fits, self._flipping(drift)
        flips = np.linalg.norm(fits.scale_lengths[rows]) * np.linalg.norm(
            fits.location_lengths[rows]
        )
        return float(np.clip(self._steady_coupling + 2 * flips, MARGIN, 1))

    def _denominators(self, drift: float) -> Floats:
        """The greatest denominators for a positive drift, the least for a negative one."""
        fits = self._fits
        scales = fits.scales + drift * fits.scale_lengths
        if fits.floor is None:
            return scales
        mean = max(self._mean + 2 * drift / np.sqrt(fits.n), self._least_mean)
        return np.maximum(scales, fits.floor * mean)

    def _score_bounds(self, drift: float) -> Floats:
        """The greatest scores for a positive drift, the least for a negative one."""
        fits = self._fits
        moved = drift * fits.location_lengths
        sizes = np.maximum(
            (moved + fits.residuals) * fits.above, (moved - fits.residuals) * fits.below
        )
        denominators = self._denominators(-drift)
        with np.errstate(divide="ignore", invalid="ignore"):
            bounds = np.maximum(sizes, 0) / denominators
        if fits.floor is None:
            bounds[self._denominators(-abs(drift)) <= 0] = np.copysign(np.inf, drift)
            if drift > 0:
                bounds[self._denominators(drift) < 0] = 0
        return bounds

    def greatest_threshold(self, drift: float) -> float:
        return self._kth(self._score_bounds(drift))

    def threshold_ceiling(self, lengths: Floats) -> Floats:
        """A bound on each ray's threshold that holds for every τ, thanks to the floor."""
        fits = self._fits
        if fits.floor is None:
            return np.full(len(lengths), np.inf)
        usual = float(np.sqrt(fits.location.rows.shape[1] / fits.n))
        moved = (fits.n + 1) * usual * fits.location_lengths
        sizes = np.maximum(self._sizes / self._least_mean, moved)
        ceiling = self._kth(sizes * np.maximum(fits.above, fits.below)) / fits.floor
        return ceiling * np.maximum(lengths / usual, 1)

    def window(self, drift: float) -> tuple[Window, float]:
        """The rows that matter up to this drift, and the least that the threshold can be."""
        low, high = self._score_bounds(-drift), self._score_bounds(drift)
        least, greatest = self._kth(low), self._kth(high)
        surely_below = high < least
        contenders = np.flatnonzero(~surely_below & (low <= greatest))
        rank = self._rank - int(surely_below.sum())
        return Window(self._fits, contenders, self._flipping(drift), rank), least * (1 - MARGIN)


def whole_window(fits: Fits, rank: int) -> Window:
    return Window(fits, np.arange(fits.n), np.arange(fits.n), rank)


def _position(tau: Floats, span: Floats) -> Floats:
    share = tau / span
    return to_position(1 / np.maximum(share, 1), np.minimum(share, 1))


def screen(fits: Fits, rays: Rays, rank: int) -> Iterator[Group]:
    growth, ladder = _Growth(fits, rays), _Ladder(fits, rank)
    drifts = ladder.drifts if fits.n >= _FEWEST_ROWS else ladder.drifts[:0]
    reach = rays.span if fits.is_paper else np.full(len(rays), np.inf)
    reach = np.minimum(reach, growth.last_accepted(ladder.threshold_ceiling(growth.length)))

    # Each ray's rung is the last one whose stretch of τ cannot be ruled out.
    rungs, outer, covered = np.zeros(len(rays), int), np.zeros(len(rays)), np.zeros(len(rays))
    for rung, drift in enumerate([*drifts, np.inf]):
        last, end = reach, reach
        if drift < np.inf:
            last = growth.last_accepted(ladder.greatest_threshold(drift))
            end = np.minimum(growth.tau_at(drift, ladder.coupling(drift)), reach)
        still_open = (last >= covered) & (end > covered)
        rungs[still_open] = rung
        outer = np.where(still_open, np.minimum(last, end), outer)
        covered = np.maximum(covered, end)
        if (covered >= reach).all():
            break
    if fits.is_paper:
        # Where its own denominator may turn negative, a candidate is accepted however far out.
        unsafe = growth.start - growth.fall * reach <= 0
        rungs[unsafe], outer[unsafe] = len(drifts), reach[unsafe]

    for rung in np.unique(rungs):
        members = np.flatnonzero(rungs == rung)
        inner = np.zeros(len(members))
        if rung == len(drifts):
            window = whole_window(fits, rank)
        else:
            window, least = ladder.window(drifts[rung])
            denominator = np.maximum(growth.start - growth.fall * outer, 0)[members]
            inner = np.minimum(max(least, 0) * denominator / rays.factor[members], outer[members])
        span = rays.span[members]
        yield Group(members, window, _position(inner, span), _position(outer[members], span))
