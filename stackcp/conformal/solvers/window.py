"""Exact scores along rays, from just the training rows that can matter."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.solvers.fits import Fits, Rays

# Errors are widened by this share, so that rounding never breaks a tie against the candidate.
MARGIN = 1e-11
TINY = 1e-100
_CELLS = 2**14  # rows × rays at a time: it stays in the processor's cache, and memory stays flat


def to_position(shrink: Floats, tau_share: Floats) -> Floats:
    """The position at which τ / span = tau_share / shrink."""
    larger = np.maximum(shrink, tau_share)
    return tau_share / larger + (1 - shrink / larger)


def _dip(first: Floats, last: Floats) -> Floats:
    """How far max(line, 0) can lie below its chord, given the line's two ends."""
    return np.minimum(np.abs(first), np.abs(last)) * (first * last < 0)


class Refit(NamedTuple):
    """Both fits with the candidate included. Arrays are (rows, rays); the candidate is last."""

    residuals: Floats
    sizes: Floats  # numerators of the scores
    scales: Floats
    floor: Floats
    denominators: Floats
    flipping: Floats  # residuals of the rows that may change sign


class Window:
    """The threshold is the `rank`-th score of the contenders; only `flipping` rows change sign.

    A ray's position x runs from 0 to 2. Up to 1, τ = x · span. Beyond it, τ = span / (2 − x):
    the adaptive score ignores a common factor, so the training residuals shrink instead of τ
    growing, and x = 2 is τ = ∞.
    """

    def __init__(self, fits: Fits, contenders: Indices, flipping: Indices, rank: int) -> None:
        self._fits, self._rank = fits, rank
        location, scale, residuals = fits.location.rows, fits.scale.rows, fits.residuals
        # One more row holds the candidate's place; `refit` writes its values there.
        contenders = np.append(contenders, 0)
        self._contenders = np.column_stack([residuals[contenders], -location[contenders]])
        self._flipping = np.column_stack([residuals[flipping], -location[flipping]])
        self._scale_rows = scale[contenders]
        self._scale_lengths = fits.scale_lengths[contenders, None]
        self._flipping_lengths = fits.scale_lengths[flipping]
        self._above, self._below = fits.above[contenders, None], fits.below[contenders, None]
        # G and the sum of |residuals| are linear in the rows that keep their sign.
        self._flipping_sums = np.vstack([scale[flipping].T, np.ones(len(flipping))])
        signs = np.sign(residuals)
        signs[flipping] = 0
        signed = np.vstack([residuals * signs, -location.T * signs])
        self._steady_sums = np.vstack([(signed @ scale).T, signed.sum(axis=1)])
        self._batch = max(1, _CELLS // max(len(contenders), len(flipping)))

    def refit(self, rays: Rays, position: Floats) -> Refit:
        tau = np.minimum(position, 1) * rays.span
        point = np.vstack([np.minimum(2 - position, 1), tau * rays.location])
        flipping = self._flipping @ point
        sums = self._steady_sums @ point + self._flipping_sums @ np.abs(flipping)
        totals = sums[:-1]

        residuals = self._contenders @ point
        sizes = np.maximum(residuals * self._above, residuals * -self._below)
        sizes[-1] = tau * rays.factor
        surprise = tau - np.einsum("ij,ij->j", rays.scale, totals)
        scales = self._scale_rows @ (totals + rays.pull * surprise)
        scales[-1] = np.einsum("ij,ij->j", rays.pull, totals) + rays.own * tau
        if self._fits.floor is None:
            scales += self._fits.offset
            return Refit(residuals, sizes, scales, np.full(len(rays), -np.inf), scales, flipping)
        floor = np.maximum(self._fits.floor * (sums[-1] + tau) / (self._fits.n + 1), TINY)
        return Refit(residuals, sizes, scales, floor, np.maximum(scales, floor), flipping)

    def scores(self, rays: Rays, position: Floats) -> Floats:
        refit = self.refit(rays, position)
        with np.errstate(divide="ignore", invalid="ignore"):
            return refit.sizes / refit.denominators

    def accepts(self, rays: Rays, position: Floats) -> Mask:
        accepted = np.empty(len(rays), dtype=bool)
        for batch in self._batches(rays):
            scores = self.scores(rays.take(batch), position[batch])
            accepted[batch] = (scores[:-1] < scores[-1]).sum(axis=0) < self._rank
        return accepted

    def enclose(self, rays: Rays, start: Floats, end: Floats) -> Floats:
        """Two positions for each ray: [start, first] is accepted, and (second, end] is rejected.

        The first is -1 if nothing is surely accepted; the second is -1 if all is rejected.
        """
        shares = np.empty((2, len(rays)))
        for batch in self._batches(rays):
            shares[:, batch] = self._crossings(rays.take(batch), start[batch], end[batch])
        inside = shares.clip(0, 1)
        shrink = (1 - inside) * np.minimum(2 - start, 1) + inside * np.minimum(2 - end, 1)
        tau_share = (1 - inside) * np.minimum(start, 1) + inside * np.minimum(end, 1)
        positions = np.where(shares >= 1, end, to_position(shrink, tau_share).clip(start, end))
        return np.where(shares < 0, -1.0, positions)

    def _batches(self, rays: Rays) -> Iterator[slice]:
        return (slice(first, first + self._batch) for first in range(0, len(rays), self._batch))

    def _crossings(self, rays: Rays, start: Floats, end: Floats) -> Floats:
        """The shares of the way at which `rank` rows may be, and surely are, below the candidate.

        A row's score is below the candidate's where their cross-multiplied difference, the lead,
        is positive. The lead follows its chord up to a second-order error, so a bracket's
        width is about squared by each call.
        """
        first, last = self.refit(rays, start), self.refit(rays, end)
        lead = _cross(first.sizes, first.denominators)
        rise = _cross(last.sizes, last.denominators) - lead
        error = np.abs(_cross(last.sizes - first.sizes, last.denominators - first.denominators))
        error *= 0.25
        error += np.abs(last.denominators[:-1]) * (MARGIN * last.sizes[-1])

        kinked = (first.flipping * last.flipping < 0).any(axis=0)
        if self._fits.floor is not None:
            kinked |= ((first.scales < first.floor) != (last.scales < last.floor)).any(axis=0)
        bent = np.flatnonzero(kinked)
        slack = np.zeros((len(first.sizes), 0))
        if len(bent):
            ends = (Refit(*(part[..., bent] for part in refit)) for refit in (first, last))
            extra, slack = self._kink_errors(rays.pull[:, bent], *ends)
            error[:, bent] += extra

        crossings = np.empty((2, *lead.shape))
        np.subtract(-error, lead, out=crossings[0])
        np.subtract(error, lead + np.minimum(rise, 0), out=crossings[1])
        crossings /= np.maximum(rise, TINY**2)
        if self._fits.floor is None:
            _allow_for_negative_denominators(crossings, first, last, bent, slack)
        return np.partition(crossings, self._rank - 1, axis=1)[:, self._rank - 1]

    def _kink_errors(self, pull: Floats, first: Refit, last: Refit) -> tuple[Floats, Floats]:
        """What sign changes and the floor add to the lead's error, and to the denominators'."""
        dips = 2 * _dip(first.flipping, last.flipping)
        bend = np.minimum(np.linalg.norm(dips, axis=0), self._flipping_lengths @ dips)
        slack = self._scale_lengths * bend
        slack[-1] = np.linalg.norm(pull, axis=0) * bend
        if self._fits.floor is not None:
            slack = np.maximum(slack, self._fits.floor * dips.sum(axis=0) / (self._fits.n + 1))
            slack += _dip(first.scales - first.floor, last.scales - last.floor)
        sizes = np.maximum(first.sizes, last.sizes)
        size_slack = _dip(first.residuals, last.residuals) * (self._above + self._below)
        own = np.maximum(np.abs(first.denominators[-1]), np.abs(last.denominators[-1])) + slack[-1]
        return sizes[-1] * slack[:-1] + sizes[:-1] * slack[-1] + size_slack[:-1] * own, slack


def _cross(sizes: Floats, denominators: Floats) -> Floats:
    return denominators[:-1] * sizes[-1] - sizes[:-1] * denominators[-1]


def _allow_for_negative_denominators(
    crossings: Floats, first: Refit, last: Refit, bent: Indices, slack: Floats
) -> None:
    """The paper's score has no floor, and a negative score is below every positive one."""
    low = np.minimum(first.scales, last.scales)
    low[:, bent] -= slack
    if low.min() > 0:
        return
    high = np.maximum(first.scales, last.scales)
    high[:, bent] += slack
    crossings[0][low[:-1] <= 0] = -1
    crossings[1][high[:-1] < 0] = -1
    crossings[0][:, low[-1] <= 0] = -1
    crossings[1][:, low[-1] <= 0] = 2
