"""One row's intervals across levels, and the chances that can be read from them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stackcp.arrays import Floats
from stackcp.conformal.ranks import conformal_rank

ALPHAS = (0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


class Spread(NamedTuple):
    """From the widest interval to the narrowest."""

    alphas: Floats
    limits: Floats
    share_above: Floats  # of the misses at each level

    def chance_above(self, threshold: float) -> tuple[float, str]:
        """The chance, and whether it is "about", "at most" or "at least" that."""
        values = np.r_[self.limits[:, 0], self.limits[::-1, 1]]
        above = self.alphas * self.share_above
        chances = np.minimum.accumulate(np.r_[1 - (self.alphas - above), above[::-1]])
        if threshold < values[0]:
            return 1 - float(self.alphas[0]), "at least"
        if threshold >= values[-1]:
            return float(self.alphas[0]), "at most"
        bounded = np.isfinite(values)
        if not bounded.any():
            return 1.0, "at most"
        return float(np.interp(threshold, values[bounded], chances[bounded])), "about"


def conformal_spread(
    limits: Callable[[float], Floats], residuals: Floats, both_tails: bool
) -> Spread:
    n = len(residuals)
    alphas = [alpha for alpha in ALPHAS if conformal_rank(n, alpha) <= n]
    # Unless each tail is calibrated, the training rows must say on which side the misses are.
    is_above = residuals[np.argsort(np.abs(residuals), kind="stable")] > 0
    misses = [is_above[conformal_rank(n, alpha) :] for alpha in alphas]
    shares = [0.5 if both_tails else (missed.sum() + 1) / (len(missed) + 2) for missed in misses]
    return Spread(np.array(alphas), np.vstack([*map(limits, alphas)]), np.array(shares))
