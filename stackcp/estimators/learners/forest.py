"""What a fitted forest knows of its own errors: the hints of `BaseOutputs`."""

from typing import Any

import numpy as np

from stackcp.arrays import Floats

# Of the forest's mean error. It keeps a lucky neighbourhood from getting all the weight.
_LEAST_ERROR = 0.15


class ForestReader:
    """Averages the out-of-bag errors of the training rows that share a new row's leaves."""

    def __init__(self, forest: Any, matrix: Floats, y: Floats) -> None:
        self._trees = [estimator.tree_ for estimator in forest.estimators_]
        cells = np.ascontiguousarray(matrix, dtype=np.float32)
        leaves = [tree.apply(cells).astype(np.int32) for tree in self._trees]

        totals, votes = np.zeros(len(y)), np.zeros(len(y))
        for tree, leaf, drawn in zip(self._trees, leaves, forest.estimators_samples_, strict=True):
            out_of_bag = np.bincount(drawn, minlength=len(y)) == 0
            totals += out_of_bag * tree.value[leaf, 0, 0]
            votes += out_of_bag
        errors = np.where(votes > 0, y - totals / np.maximum(votes, 1), 0)
        self._least_error = max(_LEAST_ERROR * float(np.abs(errors).mean()), 1e-6)

        moments = [np.abs(errors), np.maximum(errors, 0) ** 2, np.minimum(errors, 0) ** 2]
        self._leaf_means = []
        for tree, leaf in zip(self._trees, leaves, strict=True):
            sums = np.array([np.bincount(leaf, moment, tree.node_count) for moment in moments])
            counts = np.maximum(np.bincount(leaf, minlength=tree.node_count), 1)
            self._leaf_means.append((sums / counts).T.astype(np.float32))

    def read(self, matrix: Floats) -> tuple[Floats, Floats]:
        """Predictions and hints."""
        cells = np.ascontiguousarray(matrix, dtype=np.float32)
        total, squares, moments = (
            np.zeros(len(cells)),
            np.zeros(len(cells)),
            np.zeros((len(cells), 3)),
        )
        for tree, leaf_means in zip(self._trees, self._leaf_means, strict=True):
            leaf = tree.apply(cells)
            value = tree.value[leaf, 0, 0]
            total += value
            squares += value**2
            moments += leaf_means[leaf]
        count = len(self._trees)
        mean = total / count
        spread = np.sqrt(np.maximum(squares / count - mean**2, 0))
        error, above, below = (moments / count).T
        above, below = np.sqrt(above), np.sqrt(below)
        lean = (above - below) / (above + below + self._least_error)
        return mean, np.column_stack([error + self._least_error, spread, lean])
