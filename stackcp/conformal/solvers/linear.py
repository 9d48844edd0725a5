"""Full conformal prediction on the linear meta-learner."""

import dataclasses
import math
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stackcp import text
from stackcp.arrays import Floats, Mask
from stackcp.conformal import scores
from stackcp.conformal.blend import nonnegative_fit, robust_blend
from stackcp.conformal.bounds import Bounds, check_bounds, clip_to_bounds
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.ranks import conformal_rank, has_enough_rows, unbounded_limits
from stackcp.conformal.shapes import HEIGHTS, Shapes
from stackcp.conformal.solvers import search
from stackcp.conformal.solvers.fits import Fits, Rays
from stackcp.conformal.solvers.screening import screen, whole_window
from stackcp.errors import InputError, StackcpWarning

_MOST_BISECTIONS = 52  # a float has no more bits to find
_LEAST_WEIGHT, _LEAKED_SHARE = -2, 0.2  # of the squared error
_OUTLIER_RATIO = 10  # times the third largest error


def check_conformity(conformity: str) -> None:
    if conformity not in scores.CONFORMITIES:
        raise InputError(f"There is no score {conformity!r}; choose 'adaptive' or 'paper'.")


class Candidate(NamedTuple):
    """The training rows' residuals after the refit; their scores, then the candidate's."""

    residuals: Floats
    scores: Floats


class LinearMetaLearner:
    """Least squares on the base predictions, conformalized with either score."""

    def __init__(self, outputs: BaseOutputs, y: Floats, conformity: str) -> None:
        check_conformity(conformity)
        self.fits = Fits(outputs, y, conformity)
        self._leaks = self._leak_cautions(outputs, y)

    def _leak_cautions(self, outputs: BaseOutputs, y: Floats) -> list[str]:
        """An out-of-fold mean falls as its row's target rises, and least squares can exploit it."""
        if self.weights.sum() >= _LEAST_WEIGHT:
            return []
        honest = y - nonnegative_fit(outputs.predictions, y, np.ones(len(y)))(outputs.predictions)
        found = y - self.predict(outputs)
        if found @ found >= (1 - _LEAKED_SHARE) * (honest @ honest):
            return []
        return [
            f"The blend's weights add up to {text.number(self.weights.sum())}: with many folds "
            "and little signal, an out-of-fold prediction gives its row's target away, and "
            "intervals can be far too narrow. Use fewer folds, or the estimator's default score."
        ]

    def worst_tenth(self) -> Mask:
        with np.errstate(divide="ignore", invalid="ignore"):
            sizes = np.nan_to_num(np.abs(self.fits.residuals) / self.fits.scales)
        return sizes > np.quantile(sizes, 0.9, method="higher")

    @property
    def weights(self) -> Floats:
        return self.fits.location.slopes(self.fits.coefficients)

    def predict(self, outputs: BaseOutputs) -> Floats:
        return self.fits.predict(outputs)

    def fitted_shapes(self, outputs: BaseOutputs) -> Shapes:
        """Each row's prediction and expected error. These scores know nothing of its shape."""
        fits = self.fits
        recipe = scores.recipe(outputs, fits.conformity, fits.n)
        scales = fits.scale.locate(recipe.scale_columns, recipe.units)[0] @ fits.scale_coefficients
        units = np.maximum(scales, scores.FLOOR) * recipe.units * fits.residual_unit
        return Shapes(self.predict(outputs), units, np.tile(HEIGHTS, (len(outputs), 1)))

    def refit(self, row: BaseOutputs, y: float) -> Candidate:
        """What one row with this target does to the fit. Residuals are in each row's unit."""
        gap = y - self.predict(row)[0]
        ray = self.fits.rays(row)[0].take(np.array([int(gap > 0)]))
        ray, end = dataclasses.replace(ray, span=gap / ray.stretch), np.ones(1)
        window = whole_window(self.fits, 1)
        residuals = window.refit(ray, end).residuals[:-1, 0] * self.fits.residual_unit
        return Candidate(residuals, window.scores(ray, end)[:, 0])

    def limits(self, outputs: BaseOutputs, alpha: float) -> Floats:
        if not has_enough_rows(self.fits.n, alpha):
            return unbounded_limits(len(outputs))
        limits, cautions = self.solve(outputs, alpha)
        for caution in cautions:
            warnings.warn(caution, StackcpWarning, stacklevel=3)
        return limits

    def solve(self, outputs: BaseOutputs, alpha: float) -> tuple[Floats, list[str]]:
        """The limits, and sentences on what is wrong with them. There must be enough rows."""
        if not len(outputs):
            return np.empty((0, 2)), []
        rays, fitted_exactly = self.fits.rays(outputs)
        find = self._paper_taus if self.fits.is_paper else self._adaptive_taus
        taus, cautions = find(rays, conformal_rank(self.fits.n, alpha), np.tile(fitted_exactly, 2))
        return self.predict(outputs)[:, None] + (taus * rays.stretch).reshape(
            2, -1
        ).T, cautions + self._leaks

    def _adaptive_taus(self, rays: Rays, rank: int, endless: Mask) -> tuple[Floats, list[str]]:
        positions, cautions = np.empty(len(rays)), []
        for group in screen(self.fits, rays, rank):
            positions[group.members] = search.outermost(rays.take(group.members), group)
        positions[endless] = 2
        if unbounded := _count_rows(positions == 2):
            cautions.append(
                f"{unbounded:,} of {len(rays) // 2:,} intervals are unbounded: those rows are too "
                "unlike the training rows for this coverage. Add training rows or ask for less."
            )
        with np.errstate(divide="ignore"):
            return rays.span * np.where(positions <= 1, positions, 1 / (2 - positions)), cautions

    def _paper_taus(self, rays: Rays, rank: int, endless: Mask) -> tuple[Floats, list[str]]:
        halvings = math.log2(max(self.fits.paper_reach / scores.PAPER_TOLERANCE, 1))
        steps = min(math.ceil(halvings), _MOST_BISECTIONS)
        farthest = 1 - 0.5**steps
        positions = np.zeros(len(rays))
        for group in screen(self.fits, rays, rank) if steps else ():
            positions[group.members] = search.bisect(rays.take(group.members), group, steps)
        positions[endless] = farthest
        cut_off = (positions == farthest) & (steps > 0)
        return positions * rays.span, list(self._paper_faults(rays, positions, cut_off))

    def _paper_faults(self, rays: Rays, positions: Floats, cut_off: Mask) -> Iterator[str]:
        fits, remedy = self.fits, " The adaptive score has no such fault."
        training = int((fits.scales <= 0).sum())
        new = _count_rows(fits.scale_coefficients @ rays.pull + fits.offset <= 0)
        if training or new:
            yield (
                f"The paper's score has a negative denominator for {training:,} training rows and "
                f"{new:,} new rows, so some intervals may be far too wide or too narrow.{remedy}"
            )
        if cut := _count_rows(cut_off):
            yield (
                f"{cut:,} intervals reach the paper's search limit of {scores.PAPER_REACH:g} "
                f"standard deviations, and are cut off there.{remedy}"
            )
        if np.median(positions) * fits.paper_reach < 100 * scores.PAPER_TOLERANCE:
            yield (
                f"The target is too small for the paper's tolerance ε = {scores.PAPER_TOLERANCE}: "
                "the limits are rounded inward and may cover too little. Use a smaller unit "
                "for the target, or the adaptive score."
            )


def _count_rows(ray_mask: Mask) -> int:
    return int(ray_mask.reshape(2, -1).any(axis=0).sum())


def _finite(values: ArrayLike, name: str) -> Floats:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers alone ({error}).") from error
    if not np.isfinite(array).all():
        row = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0][0]
        raise InputError(f"{name} has a missing or infinite value at index {row}; remove that row.")
    return array


def _matrix(values: ArrayLike, name: str) -> Floats:
    array = _finite(values, name)
    array = array[:, None] if array.ndim == 1 else array
    if array.ndim != 2 or not array.shape[1]:
        raise InputError(f"{name} needs the shape (rows, learners), not {array.shape}.")
    return array


def conformal_intervals(
    Z: ArrayLike,
    y: ArrayLike,
    Z_new: ArrayLike,
    alpha: float = 0.1,
    conformity: str = "adaptive",
    *,
    bounds: Bounds | None = None,
) -> Floats:
    """Full conformal intervals for a linear model of y on base predictions.

    Parameters
    ----------
    Z : array (n, M)
        Out-of-fold base predictions for the training rows, without an intercept column.
    y : array (n,)
        Their targets.
    Z_new : array (m, M)
        Base predictions for the new rows.
    alpha : float
        The share of rows that may fall outside their interval.
    conformity : {"adaptive", "paper"}
        The conformity score; "paper" is Algorithms 1 and 2 to the letter.
    bounds : (float or None, float or None), optional
        Values that the target is known never to pass.

    Returns
    -------
    array (m, 2)
        Lower and upper limits. They are infinite, with a warning, if n is too small for alpha.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> Z = rng.normal(size=(5000, 2))
    >>> y = Z.sum(axis=1) + rng.normal(size=5000)
    >>> conformal_intervals(Z, y, [[0.0, 0.0]]).round()
    array([[-2.,  2.]])
    """
    Z, Z_new, y = _matrix(Z, "Z"), _matrix(Z_new, "Z_new"), _finite(y, "y")
    if y.shape != (len(Z),) or not len(Z):
        raise InputError(
            f"y needs one value for each of Z's {len(Z)} rows; its shape is {y.shape}."
        )
    if Z_new.shape[1] != Z.shape[1]:
        raise InputError(
            f"Z has {Z.shape[1]} columns and Z_new has {Z_new.shape[1]}; "
            "give both one column for each learner."
        )
    check_bounds(bounds, y)
    errors = np.abs(y - robust_blend(Z, y)(Z))
    if len(y) > 20 and errors.max() > _OUTLIER_RATIO * max(np.sort(errors)[-3], 0.02 * y.std()):
        row = int(errors.argmax())
        warnings.warn(
            f"y is {y[row]:,.10g} at index {row}, very far from its predictions, which can widen "
            "every interval. Correct it if it is mistyped, or use StackedConformalRegressor.",
            StackcpWarning,
            stacklevel=2,
        )
    meta_learner = LinearMetaLearner(BaseOutputs(Z), y, conformity)
    return clip_to_bounds(meta_learner.limits(BaseOutputs(Z_new), alpha), bounds)
