"""The scale that models work on, and the way back to the target's own."""

from dataclasses import dataclass, replace

import numpy as np

from stackcp.arrays import Floats
from stackcp.conformal.bounds import Bounds, check_bounds, clip_to_bounds
from stackcp.errors import InputError

_FEWEST_AT_CAP, _SHARE_AT_CAP = 20, 0.02


def observed_caps(y: Floats) -> Bounds:
    """The extremes at which values pile up, such as a count's zero or a survey's top code.

    A new row passes the training rows' extreme with probability at most 1 / (n + 1), so that
    is the most coverage that stopping there can cost.
    """
    enough = max(_FEWEST_AT_CAP, _SHARE_AT_CAP * len(y))
    low, high = (float(end) if (y == end).sum() >= enough else None for end in (y.min(), y.max()))
    return (low, high) if low != high else (None, None)


@dataclass(frozen=True)
class TargetScale:
    """The way back is increasing, so coverage carries over."""

    log: bool = False
    bounds: Bounds | None = None
    whole: bool = False  # whether the target is always a whole number

    def with_caps(self, y: Floats, conformity: str) -> "TargetScale":
        """Caps of the training target stand in for bounds that the user has not given."""
        if conformity == "paper":
            return self
        pairs = zip(self.bounds or (None, None), observed_caps(y), strict=True)
        low, high = (cap if known is None else known for known, cap in pairs)
        return replace(self, bounds=(low, high))

    def forward(self, y: Floats) -> Floats:
        check_bounds(self.bounds, y)
        if self.whole and (y % 1 != 0).any():
            raise InputError(
                f"Whole-number limits need a target of whole numbers, and it holds "
                f"{y[y % 1 != 0][0]:g}; turn them off."
            )
        if self.log and (y <= 0).any():
            raise InputError(
                f"The log scale needs a target above zero, and {(y <= 0).sum():,} values are "
                "not; turn the log scale off."
            )
        return np.log(y) if self.log else y

    def backward(self, values: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return clip_to_bounds(np.exp(values) if self.log else values, self.bounds)

    def limits(self, limits: Floats) -> Floats:
        """`backward` for intervals. Rounding inward keeps every whole number that they held."""
        limits = self.backward(limits)
        if not self.whole:
            return limits
        # The slack keeps a limit that lies on a whole number but for rounding.
        low, high = np.ceil(limits[:, 0] - 1e-9), np.floor(limits[:, 1] + 1e-9)
        # A tail's misses would all fall on a pile at the bound, each a whole step off.
        least, most = clip_to_bounds(np.array([-np.inf, np.inf]), self.bounds)
        low[limits[:, 0] < np.ceil(least) + 0.5] = np.ceil(least)
        high[limits[:, 1] > np.floor(most) - 0.5] = np.floor(most)
        between = low > high
        low[between] = high[between] = limits[between].mean(axis=1).round()
        return np.column_stack([low, high]) + 0.0  # no negative zero
