"""Least squares with an intercept, through a rank-revealing factorization."""

import numpy as np

from stackcp.arrays import Floats, Mask

# Relative to a column's magnitude: variation below the first is rounding, and a new row that
# leaves the training rows' span by more than the second has really left it.
_ROUNDING = 1e-12
_OFF_SPAN = 1e-9


class Basis:
    """Orthonormal coordinates for the rows of [1, columns], each row divided by its unit.

    Dividing by the units turns weighted least squares into plain least squares: the fit of a
    vector v is `rows @ (rows.T @ v)`, and a row's leverage is its squared length.
    """

    def __init__(self, columns: Floats, units: Floats) -> None:
        weights = units**-2.0
        self._total = float(np.sqrt(weights.sum()))
        magnitude = np.abs(columns).max(axis=0, initial=0.0)
        self._magnitude = np.where(magnitude > 0, magnitude, magnitude.max(initial=0.0) or 1.0)
        scaled = columns / self._magnitude
        self._centre = weights @ scaled / weights.sum()
        # A second pass removes the first one's rounding, which matters far from zero.
        self._centre += weights @ (scaled - self._centre) / weights.sum()
        left, singular, right = np.linalg.svd(
            (scaled - self._centre) / units[:, None], full_matrices=False
        )
        kept = singular > _ROUNDING * self._total
        self._directions, self._singular = right[kept].T, singular[kept]
        self.rows: Floats = np.column_stack([1 / (units * self._total), left[:, kept]])

    def locate(self, columns: Floats, units: Floats) -> tuple[Floats, Mask]:
        """Coordinates of new rows, and which of them lie off the span of the training rows."""
        centred = columns / self._magnitude - self._centre
        along = centred @ self._directions
        across = np.abs(centred - along @ self._directions.T).sum(axis=1)
        off_span = across > _OFF_SPAN * (1 + np.abs(centred).sum(axis=1))
        intercept = np.full(len(columns), 1 / self._total)
        return np.column_stack([intercept, along / self._singular]) / units[:, None], off_span

    def slopes(self, coefficients: Floats) -> Floats:
        """Coefficients in these coordinates, as one slope for each original column."""
        return self._directions @ (coefficients[1:] / self._singular) / self._magnitude
