"""The default last level: full conformal prediction on a linear meta-learner, tail by tail.

With t = (y − centre) / unit, the meta-learner is the ridge regression of clip(t) on 1 and each
learner's gap from the centre. In coordinates that make its Gram matrix the identity, a candidate
at a whose own residual after the refit is r gives:

    pull       = r, held between (∓CLIP − fit) / (1 + |a|²)         fit: the prediction of t at a
    its t      = fit + r + |a|² · pull
    residual i = eᵢ − pull · Aᵢ·a                                   A, e: training rows, residuals

The pull is bounded, so the training scores are too, and every limit is finite.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from stackcp.arrays import Floats, Indices
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.shapes import Shapes

# Saved files depend on these. docs/method.md gives the reasons.
CLIP = 8.0  # units
PENALTY = 50.0
FARTHEST_GAP = 3.0  # units

_PRECISION = 1e-9  # units
_MOST_STEPS = 500
_CELLS = 2**15  # rows × candidates at a time: it stays in the processor's cache


def _shapes(outputs: BaseOutputs) -> Shapes:
    assert outputs.shapes is not None
    return outputs.shapes


def _design(outputs: BaseOutputs) -> Floats:
    gaps = _shapes(outputs).standardize(outputs.predictions.T).T
    return np.column_stack([np.ones(len(gaps)), gaps.clip(-FARTHEST_GAP, FARTHEST_GAP)])


@dataclass(frozen=True)
class _Rows:
    """Rows in the fit's coordinates. `values` are residuals, or for new rows the fit."""

    shapes: Shapes
    coordinates: Floats
    values: Floats

    def take(self, rows: Indices | slice) -> "_Rows":
        return _Rows(self.shapes.take(rows), self.coordinates[rows], self.values[rows])

    def mirrored(self) -> "_Rows":
        return replace(self, shapes=self.shapes.mirrored(), values=-self.values)

    @property
    def leverages(self) -> Floats:
        return np.einsum("ij,ij->i", self.coordinates, self.coordinates)

    def pulls(self, residuals: Floats) -> Floats:
        shrink = 1 + self.leverages
        return np.clip(residuals, (-CLIP - self.values) / shrink, (CLIP - self.values) / shrink)

    def score_bounds(self, reach: float) -> tuple[Floats, Floats]:
        """Of training rows, whichever candidate of this reach comes."""
        moved = reach * np.sqrt(self.leverages)
        return self.shapes.scores(self.values - moved), self.shapes.scores(self.values + moved)


class _Rank:
    """Bounds on one order statistic of the training scores, from the rows that can be it."""

    def __init__(self, peers: _Rows, least: Floats, most: Floats, rank: int) -> None:
        """`least` and `most` bound each peer's score, whichever candidate comes."""
        floor, ceiling = (np.partition(each, rank - 1)[rank - 1] for each in (least, most))
        self.ends = np.array([floor, ceiling])
        self._rows = peers.take(np.flatnonzero((most >= floor) & (least <= ceiling)))
        self._place = rank - 1 - int((most < floor).sum())

    def narrowed(self, reach: float) -> "_Rank":
        """A row that a longer reach has ruled out stays so."""
        return _Rank(self._rows, *self._rows.score_bounds(reach), self._place + 1)

    def between(self, coordinates: Floats, pulls: Floats) -> Floats:
        """Its least and greatest value (2, candidates), for pulls between the two given."""
        rows, found = self._rows, np.empty(pulls.shape)
        batch = max(1, _CELLS // len(rows.values))
        for first in range(0, len(coordinates), batch):
            part = slice(first, first + batch)
            moves = pulls[:, part, None] * (coordinates[part] @ rows.coordinates.T)
            scores = rows.shapes.scores(rows.values - moves)
            ordered = np.stack([np.minimum(*scores), np.maximum(*scores)])
            found[:, part] = np.sort(ordered)[..., self._place]
        return found


class _Threshold:
    """The highest score that is accepted, when `misses` of the n + 1 rows may be too high.

    With half a miss, the last rejected row is at whichever end has the score further from zero.
    """

    def __init__(self, ranks: list[_Rank | None]) -> None:
        self._ranks = ranks

    @classmethod
    def among(cls, peers: _Rows, reach: float, misses: float) -> "_Threshold":
        n, whole, bounds = len(peers.values), int(misses), peers.score_bounds(reach)
        wanted = [n + 1 - whole] + ([n - whole, whole + 1] if misses > whole else [])
        return cls([_Rank(peers, *bounds, rank) if rank <= n else None for rank in wanted])

    def narrowed(self, reach: float) -> "_Threshold":
        return _Threshold([rank and rank.narrowed(reach) for rank in self._ranks])

    @staticmethod
    def _combine(bounds: list[Floats | float]) -> Floats:
        if len(bounds) == 1:
            return np.asarray(bounds[0])
        highest, next_highest, other_end = bounds
        return np.clip(-np.asarray(other_end)[::-1], next_highest, highest)

    def ends(self) -> Floats:
        return self._combine([rank.ends if rank else np.inf for rank in self._ranks])

    def between(self, coordinates: Floats, pulls: Floats) -> Floats:
        return self._combine(
            [rank.between(coordinates, pulls) if rank else np.inf for rank in self._ranks]
        )


def _by_reach(new: _Rows) -> Iterator[tuple[Indices, float]]:
    """Candidates that can move the fit about equally far, and the most that they can."""
    reach = (CLIP + np.abs(new.values)) * np.sqrt(new.leverages) / (1 + new.leverages)
    rungs = np.floor(np.log2(reach / reach.min()))
    for rung in np.unique(rungs):
        members = np.flatnonzero(rungs == rung)
        yield members, float(reach[members].max())


def _last_accepted(new: _Rows, threshold: _Threshold) -> Floats:
    """Each candidate's greatest accepted residual, so that a set with holes gives its hull.

    The search works inward and gives up only stretches that are proved to be rejected. Wherever
    it stops, the interval therefore contains the whole conformal set.
    """
    inner, outer = new.shapes.residuals(threshold.ends()[:, None])
    found, active, start = outer.copy(), np.arange(len(outer)), inner
    for _ in range(_MOST_STEPS):
        scores = threshold.between(new.coordinates, new.pulls(np.stack([start, outer])))
        (sure, possible), step = new.shapes.residuals(scores), outer - start
        inner = np.where(sure >= start, np.maximum(inner, np.minimum(sure, outer)), inner)
        outer = np.clip(possible, start, outer)
        found[active] = outer

        # After a rejection take a longer stretch; after little progress, the outer half.
        left = outer - np.maximum(start, inner)
        length = np.where(possible < start, 2 * step, np.where(left > step / 2, left / 2, left))
        start = np.maximum(outer - length, inner)
        precision = _PRECISION * np.maximum(np.abs(outer), 1)
        undecided = (possible < outer) | (step > precision / 64)
        going = np.flatnonzero((outer - inner > precision) & undecided)
        if not len(going):
            break
        active, new = active[going], new.take(going)
        inner, start, outer = inner[going], start[going], outer[going]
    return found


def _upper_limits(peers: _Rows, new: _Rows, misses: float) -> Floats:
    residuals, rungs = np.empty(len(new.values)), list(_by_reach(new))
    widest = _Threshold.among(peers, max(reach for _, reach in rungs), misses)
    for members, reach in rungs:
        residuals[members] = _last_accepted(new.take(members), widest.narrowed(reach))
    standard = new.values + residuals + new.leverages * new.pulls(residuals)
    return new.shapes.centres + new.shapes.units * standard


class TailMetaLearner:
    def __init__(self, outputs: BaseOutputs, y: Floats) -> None:
        design, standard = _design(outputs), _shapes(outputs).standardize(y)
        gram = design.T @ design + np.diag([0] + [PENALTY] * (design.shape[1] - 1))
        self._whiten = np.linalg.inv(np.linalg.cholesky(gram)).T
        coordinates = design @ self._whiten
        self._coefficients = coordinates.T @ standard.clip(-CLIP, CLIP)
        residuals = standard - coordinates @ self._coefficients
        self._training = _Rows(_shapes(outputs), coordinates, residuals)

    def _new(self, outputs: BaseOutputs) -> _Rows:
        coordinates = _design(outputs) @ self._whiten
        return _Rows(_shapes(outputs), coordinates, coordinates @ self._coefficients)

    def fitted_shapes(self, outputs: BaseOutputs) -> Shapes:
        """The rows' shapes, centred on the meta-learner's prediction."""
        new = self._new(outputs)
        return replace(new.shapes, centres=new.shapes.centres + new.shapes.units * new.values)

    def predict(self, outputs: BaseOutputs) -> Floats:
        return self.fitted_shapes(outputs).centres

    def limits(
        self, outputs: BaseOutputs, misses: tuple[float, float], peers: Indices | slice
    ) -> Floats:
        """A candidate is ranked with these training rows; so many may miss below and above."""
        limits = np.tile([-np.inf, np.inf], (len(outputs), 1))
        training, new = self._training.take(peers), self._new(outputs)
        if len(outputs) and misses[0]:
            limits[:, 0] = -_upper_limits(training.mirrored(), new.mirrored(), misses[0])
        if len(outputs) and misses[1]:
            limits[:, 1] = _upper_limits(training, new, misses[1])
        return limits
