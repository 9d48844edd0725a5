"""A quantile forest that its seed alone fixes."""

from typing import Any

import numpy as np
from quantile_forest import RandomForestQuantileRegressor

from stackcp.arrays import Indices


class RepeatableQuantileForest(RandomForestQuantileRegressor):
    """Keeps one training row a leaf, as its parent does by default, but draws it otherwise.

    The parent shuffles with Python's global generator, which other threads (Dask's, say) use too,
    after a sort whose ties differ between processors. It has no public way to change that.
    """

    @staticmethod
    def _get_y_train_leaves_slice(
        rows: Indices, leaves: Indices, weights: None, subsamples: bool, n_nodes: int, *_: Any
    ) -> Any:
        # A bootstrap sample is in random order already, so a leaf's first row is a fair draw.
        reached, first = np.unique(leaves, return_index=True)
        kept = np.zeros((n_nodes, 1, 1), dtype=np.int64)
        kept[reached, :, 0] = rows[first]
        return kept
