"""The middle level for labels: where each row stands among its neighbours."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from stackcp.arrays import Floats, Indices
from stackcp.conformal.neighbours import neighbour_count
from stackcp.conformal.rows import BaseOutputs, LabelViews
from stackcp.models.features import Features

# With many folds, a probability's last digits give its row's label away to a vote of neighbours.
# That trace is at most about 1/k among k voters, so noise of this size over k hides it. A vote
# that needs much noise is worth little, and fades.
_BLUR = 0.7


class LabelMiddleLevel:
    def __init__(
        self, features: Features, outputs: BaseOutputs, y: Indices, folds: Indices, seed: int
    ) -> None:
        self._n_classes, voters = int(y.max()) + 1, neighbour_count(len(y))
        # With few folds, each holds too many neighbours for one row's trace to show.
        exposure = min(1.0, (int(folds.max()) + 1) / voters) ** 2
        self._blur, self._vote = _BLUR / voters * exposure, 1 - exposure
        rng = np.random.default_rng(seed)
        self._salts = rng.integers(2**64, size=self._n_classes, dtype=np.uint64) | np.uint64(1)
        noise = rng.normal(size=(len(y), self._n_classes))
        self.out_of_fold = self._viewed(outputs, noise[np.argsort(features.canonical_order(y))])

    def __call__(self, features: Features, outputs: BaseOutputs) -> BaseOutputs:
        # A new row's noise comes from its content, so that it always gets the same answer.
        draws = (features.digests()[:, None] * self._salts) >> np.uint64(32)
        return self._viewed(outputs, ndtri((draws + 0.5) / 2**32))

    def _viewed(self, outputs: BaseOutputs, noise: Floats) -> BaseOutputs:
        views = LabelViews.of(outputs.by_learner(self._n_classes).mean(axis=1))
        places = views.places + self._blur * noise
        return replace(outputs, views=LabelViews(views.chances, places, self._vote))
