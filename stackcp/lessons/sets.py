"""The lesson on label sets: three kinds of point that overlap, one of them rare."""

from functools import cache
from typing import NamedTuple

import numpy as np

from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.neighbours import label_sets
from stackcp.models.classifier import StackedConformalClassifier

KINDS = ("A", "B", "C (rare)")
XS, YS = np.linspace(-4, 4, 64), np.linspace(-3, 4, 44)
_CENTRES, _SHARES = np.array([[-1.1, 0], [1.1, 0], [0, 1.5]]), (0.46, 0.46, 0.08)


def _draw(rows: int, seed: int) -> tuple[Floats, Indices]:
    rng = np.random.default_rng(seed)
    kinds = rng.choice(len(KINDS), rows, p=_SHARES)
    return _CENTRES[kinds] + rng.normal(size=(rows, 2)), kinds


class Atlas(NamedTuple):
    grid_sets: Mask  # (len(YS), len(XS), kinds)
    points: Floats
    kinds: Indices
    sets: Mask

    @property
    def covered(self) -> Mask:
        return self.sets[np.arange(len(self.kinds)), self.kinds]

    @property
    def coverage_by_kind(self) -> Floats:
        return np.bincount(self.kinds, self.covered) / np.bincount(self.kinds)


@cache
def _p_values(by_class: bool) -> tuple[Floats, Floats]:
    model = StackedConformalClassifier(["ridge"], by_class=by_class, n_jobs=1).fit(*_draw(1_500, 0))
    grid = np.stack(np.meshgrid(XS, YS), axis=-1).reshape(-1, 2)
    return model.p_values(grid).reshape(len(YS), len(XS), -1), model.p_values(_draw(3_000, 1)[0])


def atlas(alpha: float, by_class: bool) -> Atlas:
    grid, new = (label_sets(p_values, alpha) for p_values in _p_values(by_class))
    return Atlas(grid, *_draw(3_000, 1), new)
