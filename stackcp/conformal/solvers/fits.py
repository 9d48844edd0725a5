"""The location and scale fits of the training rows, and how a new row would move them.

Let τ be the residual that a candidate has after the refit. In the coordinates of `Basis`:

    candidate's y  = prediction + τ · (1 + |a|²)           a: its location coordinates
    residual i     = eᵢ − τ · Aᵢ·a                          A, e: training coordinates, residuals
    G              = Σ Bᵢ · |residual i|                    B, b: scale coordinates
    scale i        = Bᵢ · (G + pull · (|τ| − b·G))          pull = b / (1 + |b|²)
    its own scale  = pull·G + own · |τ|                     own = |b|² / (1 + |b|²)

These are the rank-one updates of the paper's Algorithm 2.
"""

from dataclasses import dataclass, fields

import numpy as np

from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal import scores
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.solvers.basis import Basis


@dataclass(frozen=True)
class Rays:
    """One search for each limit of each new row, along τ ≥ 0. The last axis counts the rays."""

    location: Floats  # a, negated for a lower limit
    scale: Floats  # b
    pull: Floats
    own: Floats
    factor: Floats  # multiplies the candidate's residual in its score
    stretch: Floats  # change in y for one unit of τ
    span: Floats  # the τ at which a search's position is 1

    def __len__(self) -> int:
        return len(self.own)

    def take(self, which: Indices | slice) -> "Rays":
        return Rays(*(getattr(self, field.name)[..., which] for field in fields(self)))


class Fits:
    """Residuals are kept in units of their mean size, so nothing below knows the target's unit."""

    def __init__(self, outputs: BaseOutputs, y: Floats, conformity: str) -> None:
        self.conformity, self.n = conformity, len(y)
        recipe = scores.recipe(outputs, conformity, self.n)
        self.location = Basis(outputs.predictions, recipe.units)
        self.scale = Basis(recipe.scale_columns, recipe.units)
        self.above, self.below = recipe.above, recipe.below

        self._centre = float(y.mean())
        target = (y - self._centre) / recipe.units
        self.coefficients = self.location.rows.T @ target
        residuals = target - self.location.rows @ self.coefficients
        self.residual_unit = float(np.abs(residuals).mean()) or 1.0
        self.residuals = residuals / self.residual_unit
        self.scale_coefficients = self.scale.rows.T @ np.abs(self.residuals)

        # A denominator is max(scale + offset, floor · mean |residual|).
        self.is_paper = conformity == "paper"
        self.offset = 1 / self.residual_unit if self.is_paper else 0.0
        self.floor = None if self.is_paper else scores.FLOOR
        self.paper_reach = scores.PAPER_REACH * float(y.std(ddof=1)) if self.n > 1 else 0.0

        self.scales = self.scale.rows @ self.scale_coefficients + self.offset
        self.location_lengths = np.linalg.norm(self.location.rows, axis=1)
        self.scale_lengths = np.linalg.norm(self.scale.rows, axis=1)

    def predict(self, outputs: BaseOutputs) -> Floats:
        coordinates, _ = self.location.locate(outputs.predictions, np.ones(len(outputs)))
        return self._centre + coordinates @ self.coefficients

    def rays(self, outputs: BaseOutputs) -> tuple[Rays, Mask]:
        """All lower limits, then all upper ones; and the rows that the refit would fit exactly."""
        recipe = scores.recipe(outputs, self.conformity, self.n)
        location, fitted_exactly = self.location.locate(outputs.predictions, recipe.units)
        scale, sets_own_scale = self.scale.locate(recipe.scale_columns, recipe.units)
        leverage = np.einsum("ij,ij->i", scale, scale)
        pull = np.where(sets_own_scale, 0.0, scale.T / (1 + leverage))
        own = np.where(sets_own_scale, 1.0, leverage / (1 + leverage))
        stretch = (1 + np.einsum("ij,ij->i", location, location)) * recipe.units
        stretch *= self.residual_unit
        # Near τ = n the candidate's residual outweighs all the others together.
        span = self.paper_reach / stretch if self.is_paper else np.full(len(outputs), self.n / 2)
        rays = Rays(
            location=np.hstack([-location.T, location.T]),
            scale=np.tile(scale.T, 2),
            pull=np.tile(pull, 2),
            own=np.tile(own, 2),
            factor=np.concatenate([recipe.below, recipe.above]),
            stretch=np.concatenate([-stretch, stretch]),
            span=np.tile(span, 2),
        )
        return rays, fitted_exactly
