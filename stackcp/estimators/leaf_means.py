"""A forest that averages values over similar rows, and never lets a row vouch for itself."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from scipy import sparse
from sklearn.tree import DecisionTreeRegressor

from stackcp.arrays import Floats, Indices, Mask

_PARTS = 3  # each tree leaves one out


def deal(
    n_rows: int, parts: int, rng: np.random.Generator, bundles: Indices | None = None
) -> Indices:
    """A random part for each row. The rows of a bundle share theirs."""
    if bundles is None:
        return rng.permutation(n_rows) % parts
    codes = np.unique(bundles, return_inverse=True)[1]
    return (rng.permutation(codes.max() + 1) % parts)[codes]


@dataclass(frozen=True)
class Growth:
    trees: int
    leaf_rows: int
    most_rows: int  # that one tree is grown on
    column_share: float


class LeafMeans:
    """Trees split on `guide`, and their leaves average `values` (rows, any).

    They learn from `blurred`, a noisy copy of the matrix, if there is one. `out_of_bag` answers
    for each training row from the trees that were grown without it and its bundle.
    """

    def __init__(
        self,
        matrix: Floats,
        guide: Floats,
        values: Floats,
        growth: Growth,
        rng: np.random.Generator,
        bundles: Indices | None,
        n_jobs: int | None,
        blurred: Floats | None = None,
    ) -> None:
        n, rounds = len(matrix), growth.trees // _PARTS
        exact = np.ascontiguousarray(matrix, dtype=np.float32)
        seen = exact if blurred is None else np.ascontiguousarray(blurred, dtype=np.float32)

        def grow(held: Mask, seed: int) -> tuple[Any, Floats, Mask, Floats]:
            drawn = np.random.default_rng(seed).permutation(np.flatnonzero(~held))
            drawn = drawn[: growth.most_rows] if len(drawn) else np.arange(1)
            tree = DecisionTreeRegressor(
                min_samples_leaf=growth.leaf_rows,
                max_features=growth.column_share,
                random_state=seed,
            )
            tree = tree.fit(seen[drawn], guide[drawn]).tree_
            # A held-out row can be taken out of its leaf again; the rest of its bundle cannot.
            counted = np.arange(n) if bundles is None else np.union1d(np.flatnonzero(~held), drawn)
            homes, asked = tree.apply(seen), tree.apply(exact[held])
            members = sparse.csr_array(
                (np.ones(len(counted)), (homes[counted], counted)), shape=(tree.node_count, n)
            )
            sums, counts = members @ values, members.sum(axis=1)[:, None]
            own = ((homes[held] == asked) & (bundles is None))[:, None]
            answers = (sums[asked] - own * values[held]) / np.maximum(counts[asked] - own, 1)
            return tree, sums / np.maximum(counts, 1), held, answers

        dealt = [deal(n, _PARTS, rng, bundles).astype(np.int8) for _ in range(rounds)]
        seeds = rng.integers(2**31, size=(rounds, _PARTS))
        self._trees = []
        self.out_of_bag: Floats = np.zeros(values.shape)
        for tree, means, held, answers in Parallel(
            n_jobs, require="sharedmem", return_as="generator"
        )(delayed(grow)(dealt[i] == part, int(seed)) for (i, part), seed in np.ndenumerate(seeds)):
            self._trees.append((tree, means))
            self.out_of_bag[held] += answers / rounds

    def __call__(self, matrix: Floats) -> Floats:
        cells = np.ascontiguousarray(matrix, dtype=np.float32)
        total = np.zeros((len(cells), self.out_of_bag.shape[1]))
        for tree, means in self._trees:
            total += means[tree.apply(cells)]
        return total / len(self._trees)
