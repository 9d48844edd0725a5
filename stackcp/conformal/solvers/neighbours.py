"""Full conformal prediction on a k-nearest-neighbours meta-learner.

A row's conformity is the share of its neighbours that have its label, plus the learners' blended
probability of that label. Its neighbours are all other rows as near as the k-th, so a tie never
depends on a row's position. Coordinates are whole numbers, which makes ties exact.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from sklearn.neighbors import KDTree

from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.outputs import LabelViews
from stackcp.conformal.ranks import exact_alpha

RESOLUTION = 1024
_PAIRS_AT_ONCE = 1_000_000


def neighbour_count(n: int) -> int:
    return max(1, min(round(n**0.5), n - 1))


def _distinct(views: LabelViews, *tags: Indices) -> tuple[Floats, Floats, Indices, Indices]:
    """The different rows' places, roots of chances and tags; and which of them each row is."""
    rounded = np.round(np.hstack([views.places, np.sqrt(views.chances)]) * RESOLUTION)
    cells, rows = np.unique(np.column_stack([rounded, *tags]), axis=0, return_inverse=True)
    places, roots = np.hsplit(cells[:, : rounded.shape[1]], 2)
    return places, roots, cells[:, rounded.shape[1] :].T.astype(np.intp), rows.reshape(-1)


def label_sets(p_values: Floats, alpha: float) -> Mask:
    return p_values > float(exact_alpha(alpha))


def never_empty(sets: Mask, preference: Floats) -> Mask:
    """An empty set gets the most preferred label."""
    best = preference.argmax(axis=1)[:, None] == np.arange(sets.shape[1])
    return sets | (best & ~sets.any(axis=1, keepdims=True))


class _Pairs(NamedTuple):
    centres: Indices
    others: Indices
    distances: Floats  # squared


def _pairs(centres: Floats, radii: Floats, others: Floats, tree: KDTree) -> Iterator[_Pairs]:
    """Each centre with the others within its squared radius, in batches of bounded size."""
    reach = np.sqrt(radii + 0.5)  # squared distances are whole numbers
    weight = np.cumsum(tree.query_radius(centres, reach, count_only=True)) * centres.shape[1]
    cuts = np.flatnonzero(np.diff(weight // (4 * _PAIRS_AT_ONCE))) + 1
    for batch in np.split(np.arange(len(centres)), cuts):
        found = tree.query_radius(centres[batch], reach[batch])
        first, second = np.repeat(batch, [len(near) for near in found]), np.concatenate(found)
        gaps = centres[first] - others[second]
        yield _Pairs(first, second, np.einsum("ij,ij->i", gaps, gaps))


class Judgement(NamedTuple):
    """Arrays (new rows, classes)."""

    support: Floats  # the meta-learner's own probabilities
    p_values: Floats
    strata: Indices | None = None


class NeighbourMetaLearner:
    """Equal rows are kept once, as a cell with a count, so repeats cost nothing."""

    def __init__(
        self,
        views: LabelViews,
        labels: Indices,
        by_class: bool = False,
        strata: Indices | None = None,
    ) -> None:
        self._by_class, self._n_classes = by_class, views.chances.shape[1]
        self._k, self._vote = neighbour_count(len(labels)), views.vote
        groups = np.zeros_like(labels) if strata is None else strata
        self._points, roots, (self._labels, self._strata), cells = _distinct(views, labels, groups)
        self._counts = np.bincount(cells)
        self._tree = KDTree(self._points)
        own = np.arange(len(roots)), self._labels
        self._own = roots[own]

        self._radii = self._kth_distances(self._points, self._k + 1)  # a row is its own nearest
        inner, edge = self._votes(self._points, self._radii)
        inner[own] -= self._radii > 0
        edge[own] -= self._radii == 0
        self._inner = inner[own], inner.sum(axis=1)
        self._all = (inner + edge)[own], (inner + edge).sum(axis=1)
        self._scores = self._conformity(*self._all, self._own)
        support = self._conformity(inner + edge, self._all[1][:, None], roots) / (1 + self._vote)
        # A row has no vote on itself, so this is as honest as a new row's support.
        self.training_support = support[cells]
        self.error_rate = float(np.mean(self.training_support.argmax(axis=1) != labels))

    def _conformity(self, votes: Floats, voters: Floats, root: Floats) -> Floats:
        return self._vote * votes / voters + (root / RESOLUTION) ** 2

    def _kth_distances(self, points: Floats, k: int) -> Floats:
        """The squared distance within which lie k training rows."""
        radii, rows = np.empty(len(points)), max(1, _PAIRS_AT_ONCE // k)
        for first in range(0, len(points), rows):
            batch = slice(first, first + rows)
            distances, cells = self._tree.query(points[batch], min(k, len(self._points)))
            enough = (np.cumsum(self._counts[cells], axis=1) >= k).argmax(axis=1)
            radii[batch] = np.round(distances[np.arange(len(cells)), enough] ** 2)
        return radii

    def _votes(self, points: Floats, radii: Floats) -> Floats:
        """Training rows by label, (2, points, classes): nearer than the radius, and just on it."""
        shape = 2, len(points), self._n_classes
        votes = np.zeros(np.prod(shape))
        for centres, cells, distances in _pairs(points, radii, self._points, self._tree):
            slots = np.ravel_multi_index(
                (distances == radii[centres], centres, self._labels[cells]), shape
            )
            np.add.at(votes, slots, self._counts[cells].astype(float))
        return votes.reshape(shape)

    def judge(self, views: LabelViews, strata: Indices | None = None) -> Judgement:
        if not len(views.chances):
            return Judgement(views.chances, views.chances, strata)
        tags = np.zeros(len(views.chances), np.intp) if strata is None else strata
        points, roots, (groups,), rows = _distinct(views, tags)
        votes = self._votes(points, self._kth_distances(points, self._k)).sum(axis=0)
        scores = self._conformity(votes, votes.sum(axis=1, keepdims=True), roots)

        worse, totals = self._standing(points, scores, None)
        p_values = (worse + 1) / (totals + 1)
        if strata is not None:
            worse, totals = self._standing(points, scores, groups)
            # Below all of its group, a row can be ranked no further there. All rows then decide.
            own = (worse + 1) / (totals + 1)
            p_values = np.where(worse > 0, own, np.minimum(own, p_values))
        return Judgement(scores[rows] / (1 + self._vote), p_values[rows], strata)

    def _standing(
        self, points: Floats, scores: Floats, groups: np.ndarray | None
    ) -> tuple[Floats, Floats]:
        """How many of a candidate's peers conform no better than it, and how many peers it has."""
        worse, totals = np.empty_like(scores), np.empty_like(scores)
        for group in [None] if groups is None else np.unique(groups):
            new = slice(None) if group is None else groups == group
            cells = np.argsort(self._scores)
            cells = cells if group is None else cells[self._strata[cells] == group]
            for label in range(self._n_classes):
                peers = cells[self._peers(self._labels[cells], label)]
                running = np.r_[0, np.cumsum(self._counts[peers])]
                below = np.searchsorted(self._scores[peers], scores[new, label], "right")
                worse[new, label], totals[new, label] = running[below], running[-1]
        for pairs in _pairs(self._points, self._radii, points, KDTree(points)):
            if groups is not None:
                same = self._strata[pairs.centres] == groups[pairs.others]
                pairs = _Pairs(*(part[same] for part in pairs))
            self._correct(worse, scores, pairs)
        return worse, totals

    def _peers(self, labels: Indices, label: int) -> Mask:
        return labels == label if self._by_class else np.ones(len(labels), dtype=bool)

    def _correct(self, worse: Floats, scores: Floats, pairs: _Pairs) -> None:
        """Rescore just the training cells whose neighbourhood a candidate enters."""
        cells, new, distances = pairs
        # If the candidate completes k nearer rows, those on the edge are neighbours no more.
        shrinks = (distances < self._radii[cells]) & (self._inner[1][cells] == self._k - 1)
        votes, voters = (
            np.where(shrinks, inner[cells], whole[cells])
            for inner, whole in zip(self._inner, self._all, strict=True)
        )
        joined, opposed = (
            self._conformity(votes + vote, voters + 1, self._own[cells]) for vote in (1, 0)
        )
        labels, before, counts = self._labels[cells], self._scores[cells], self._counts[cells]
        for label in range(self._n_classes):
            candidate, after = scores[new, label], np.where(labels == label, joined, opposed)
            change = ((after <= candidate).astype(int) - (before <= candidate)) * self._peers(
                labels, label
            )
            worse[:, label] += np.bincount(new, change * counts, len(worse))
