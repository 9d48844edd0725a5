"""Is an order for an office, a home or, rarely, a party?"""

from typing import NamedTuple

import numpy as np

from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.solvers.neighbours import label_sets
from stackcp.course.shared.caching import computed_once
from stackcp.estimators.classifier import StackedConformalClassifier

KINDS = ("Office", "Home", "Party")
XS, YS = np.linspace(-4, 4, 57), np.linspace(-3.125, 3.75, 56)
_CENTRES, _SHARES = np.array([[-1.1, 0], [1.1, 0], [0, 1.5]]), (0.46, 0.46, 0.08)


def hour(x: Floats) -> Floats:
    """Points are drawn in standard deviations, and shown in the shop's units."""
    return 16 + 1.75 * x


def bill(y: Floats) -> Floats:
    return 35 + 8 * y


def _draw(rows: int, seed: int) -> tuple[Floats, Indices]:
    rng = np.random.default_rng(seed)
    kinds = rng.choice(len(KINDS), rows, p=_SHARES)
    return _CENTRES[kinds] + rng.normal(size=(rows, 2)), kinds


class SetMap(NamedTuple):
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


@computed_once
def _p_values(by_class: bool) -> tuple[Floats, Floats]:
    model = StackedConformalClassifier(["ridge"], by_class=by_class, n_jobs=1).fit(*_draw(1_500, 0))
    grid = np.stack(np.meshgrid(XS, YS), axis=-1).reshape(-1, 2)
    return model.p_values(grid).reshape(len(YS), len(XS), -1), model.p_values(_draw(3_000, 1)[0])


def set_map(alpha: float, by_class: bool) -> SetMap:
    grid, new = (label_sets(p_values, alpha) for p_values in _p_values(by_class))
    return SetMap(grid, *_draw(3_000, 1), new)


def one_order(at_hour: float, dollars: float) -> Floats:
    """Each label's p-value, at the nearest place on the map."""
    row, column = np.abs(bill(YS) - dollars).argmin(), np.abs(hour(XS) - at_hour).argmin()
    return _p_values(False)[0][row, column]
