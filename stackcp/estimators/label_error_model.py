"""The error model for labels: the learners' blend, and each row's place among its neighbours."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from stackcp.arrays import Floats, Indices
from stackcp.conformal.blend import mixture_weights
from stackcp.conformal.outputs import BaseOutputs, LabelViews
from stackcp.conformal.solvers.neighbours import neighbour_count
from stackcp.estimators.leaf_means import deal
from stackcp.estimators.preprocessing.features import Features

# With many folds, a probability's last digits give its row's label away to a vote of neighbours.
# That trace is at most about 1/k among k voters, so noise of this size over k hides it. A vote
# that needs much noise is worth little, and fades.
_BLUR = 0.7
_PARTS = 10


class LabelErrorModel:
    def __init__(
        self,
        features: Features,
        outputs: BaseOutputs,
        y: Indices,
        n_folds: int,
        bundles: Indices | None,
        seed: int,
    ) -> None:
        self._n_classes, voters = int(y.max()) + 1, neighbour_count(len(y))
        # With few folds, each holds too many neighbours for one row's trace to show.
        exposure = min(1.0, n_folds / voters) ** 2
        self._blur, self._vote = _BLUR / voters * exposure, 1 - exposure
        rng = np.random.default_rng(seed)
        self._salts = rng.integers(2**64, size=self._n_classes, dtype=np.uint64) | np.uint64(1)
        order = features.canonical_order(y)
        places, noise = np.argsort(order), rng.normal(size=(len(y), self._n_classes))
        parts = deal(len(y), _PARTS, rng, None if bundles is None else bundles[order])[places]

        probabilities = outputs.by_learner(self._n_classes)
        self._weights, chances = mixture_weights(probabilities, y), np.empty(noise.shape)
        for part in np.unique(parts):
            held = parts == part
            chances[held] = mixture_weights(probabilities[~held], y[~held]) @ probabilities[held]
        self.out_of_fold = self._viewed(outputs, chances, noise[places])

    def __call__(self, features: Features, outputs: BaseOutputs) -> BaseOutputs:
        # A new row's noise comes from its content, so that it always gets the same answer.
        draws = (features.digests()[:, None] * self._salts) >> np.uint64(32)
        chances = self._weights @ outputs.by_learner(self._n_classes)
        return self._viewed(outputs, chances, ndtri((draws + 0.5) / 2**32))

    def _viewed(self, outputs: BaseOutputs, chances: Floats, noise: Floats) -> BaseOutputs:
        places = LabelViews.of(chances).places + self._blur * noise
        return replace(outputs, views=LabelViews(chances, places, self._vote))
