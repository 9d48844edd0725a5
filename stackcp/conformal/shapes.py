"""What the error model expects of each row's error, and the score that follows from it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from stackcp.arrays import Floats, Indices, Mask

# Saved files hold a knot for each of these levels.
LEVELS = np.array([0.05, 0.2, 0.5, 0.8, 0.95])
HEIGHTS = ndtri(LEVELS)


@dataclass(frozen=True)
class Shapes:
    """A row's target should be centre + unit · t, where t has its quantiles at the knots.

    A residual's score is where it falls among the knots, on a normal scale: 1.64 at the 95% knot.
    It is linear between knots, and beyond them follows the line from the median to the last.
    """

    centres: Floats
    units: Floats  # positive
    knots: Floats  # (rows, levels), strictly increasing

    def __len__(self) -> int:
        return len(self.centres)

    def take(self, rows: Indices | Mask | slice) -> "Shapes":
        return Shapes(self.centres[rows], self.units[rows], self.knots[rows])

    def mirrored(self) -> "Shapes":
        """Of the negated target."""
        return Shapes(-self.centres, self.units, -self.knots[:, ::-1])

    def standardize(self, y: Floats) -> Floats:
        return (y - self.centres) / self.units

    def scores(self, residuals: Floats) -> Floats:
        """The last axis of `residuals` runs over the rows."""
        return _through(residuals, self.knots, HEIGHTS[None])

    def residuals(self, scores: Floats) -> Floats:
        """The inverse of `scores`."""
        return _through(scores, HEIGHTS[None], self.knots)


def _through(x: Floats, xs: Floats, ys: Floats) -> Floats:
    """The broken line through each row's points (xs, ys), at x."""
    middle = xs.shape[1] // 2
    found = np.minimum(x - xs[:, 0], 0) * ((ys[:, middle] - ys[:, 0]) / (xs[:, middle] - xs[:, 0]))
    found += np.maximum(x - xs[:, -1], 0) * (
        (ys[:, -1] - ys[:, middle]) / (xs[:, -1] - xs[:, middle])
    )
    runs, rises = np.diff(xs), np.diff(ys)
    for part in range(runs.shape[1]):
        found += np.clip((x - xs[:, part]) / runs[:, part], 0, 1) * rises[:, part]
    return found + ys[:, 0]
