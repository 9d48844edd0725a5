"""A column of text as a few numbers, learned from one learner's own training rows.

Its terms are weighted by TF-IDF. Ridge regressions on them give scores, and if those predict
anything, the terms' leading singular vectors are added as topics. docs/text.md says more.
"""

import hashlib

import numpy as np
from scipy import sparse
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.linear_model import Ridge
from sklearn.preprocessing import OneHotEncoder, scale
from sklearn.utils.extmath import randomized_svd

from stackcp.arrays import Floats
from stackcp.estimators.preprocessing.features import Features
from stackcp.estimators.preprocessing.target import rounded

TOPICS = 8  # for all columns of text together, since each slows the trees down
_PARTS, _PENALTY = 5, 1.0
_FEWEST_ROWS, _MOST_ROWS, _MOST_CLASSES = 10, 30_000, 6
_SURE = 3  # standard errors of a correlation


def _ridge(matrix: sparse.csr_matrix, targets: Floats) -> tuple[Floats, Floats]:
    """Slopes (terms, targets) and intercepts."""
    ridge = Ridge(_PENALTY, solver="sparse_cg", tol=1e-2).fit(matrix, targets)
    return ridge.coef_.reshape(targets.shape[1], -1).T, ridge.intercept_


def _targets(features: Features, y: np.ndarray, for_labels: bool) -> Floats:
    """The target, and what the columns that are not text leave unexplained of it."""
    if for_labels:
        classes, sizes = np.unique(y, return_counts=True)
        commonest = np.argsort(-sizes, kind="stable")[: min(len(classes) - 1, _MOST_CLASSES)]
        y = y[:, None] == classes[commonest]
    targets = rounded(scale(y.astype(float).reshape(len(y), -1)))
    numbers = features.numbers[:, ~np.isnan(features.numbers).all(axis=0)]
    codes = np.delete(features.codes, list(features.texts), axis=1)
    others = [np.nan_to_num(scale(numbers)).clip(-4, 4)] if numbers.size else []
    if codes.size:
        others.append(OneHotEncoder().set_output(transform="default").fit_transform(codes))
    if not others:
        return targets
    matrix = sparse.hstack([sparse.csr_matrix(each) for each in others], format="csr")
    slopes, intercepts = _ridge(matrix, targets)
    return np.hstack([targets, rounded(scale(targets - matrix @ slopes - intercepts))])


class TextEncoder:
    """Of one column. `names` is empty if its words say nothing about the targets."""

    def __init__(self, n_topics: int) -> None:
        self._n_topics = n_topics
        self.names: list[str] = []

    def fit_transform(self, counts: sparse.csr_matrix, targets: Floats) -> Floats:
        """The rows must be in random order. No row's own target enters its scores."""
        learned, targets = counts[:_MOST_ROWS], targets[:_MOST_ROWS]
        self._terms = np.flatnonzero(np.bincount(learned.indices) > 1)
        if len(targets) < _FEWEST_ROWS or not len(self._terms):
            return self.transform(counts)
        self._weights = TfidfTransformer(sublinear_tf=True).fit(learned[:, self._terms])
        matrix, parts = self._weighted(learned), np.arange(len(targets)) % _PARTS
        scores = np.empty(targets.shape)
        for part in range(_PARTS):
            slopes, intercepts = _ridge(matrix[parts != part], targets[parts != part])
            scores[parts == part] = matrix[parts == part] @ slopes + intercepts
        if (scale(scores) * targets).mean(axis=0).max() < _SURE / np.sqrt(len(targets)):
            return self.transform(counts)

        slopes, intercepts = _ridge(matrix, targets)
        topics = randomized_svd(matrix, self._n_topics, n_iter=2, random_state=0)[2].T
        # Topics keep their sizes relative to each other, so that the minor ones count for less.
        placed = matrix @ topics
        unit = placed.std(axis=0).max() or 1
        self._slopes = np.hstack([slopes, topics / unit])
        self._intercepts = np.r_[intercepts, -placed.mean(axis=0) / unit]
        self.names = [f"score {k + 1}" for k in range(slopes.shape[1])]
        self.names += [f"topic {k + 1}" for k in range(topics.shape[1])]
        encoded = self.transform(counts)
        encoded[: len(targets), : targets.shape[1]] = rounded(scores)
        return encoded

    def transform(self, counts: sparse.csr_matrix) -> Floats:
        if not self.names or not counts.shape[0]:
            return np.empty((counts.shape[0], len(self.names)))
        return rounded(self._weighted(counts) @ self._slopes + self._intercepts)

    def _weighted(self, counts: sparse.csr_matrix) -> sparse.csr_matrix:
        return self._weights.transform(counts[:, self._terms].astype(float))


def encode_texts(
    features: Features, y: np.ndarray, for_labels: bool
) -> dict[int, tuple[TextEncoder, Floats]]:
    """By place in `Features.codes`: the fitted encoder, and its numbers for these rows."""
    if not features.texts:
        return {}
    # All the learners of a fold ask for the same.
    key = hashlib.sha256(features.source_rows.tobytes() + y.tobytes()).digest(), for_labels
    if key not in features.encoded_texts:
        targets, found = _targets(features, y, for_labels), {}
        for place in features.texts:
            encoder = TextEncoder(max(1, TOPICS // len(features.texts)))
            found[place] = encoder, encoder.fit_transform(features.term_counts(place), targets)
        features.encoded_texts[key] = found
    return features.encoded_texts[key]
