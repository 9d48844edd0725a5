"""Sorted scores, and the gap among them that a new score falls in."""

import numpy as np

from stackcp.arrays import Floats
from stackcp.conformal.ranks import conformal_rank
from stackcp.course.shared.models import Fitted, fit_model
from stackcp.course.shared.source import DELIVERIES, Source

FEW, DRAWS = 9, 5_000


def unseen(source: Source = DELIVERIES) -> tuple[Floats, Fitted]:
    """The sensible model's curve, and rows that it has not seen: 75 from the smallest table."""
    curve, (_, rest) = fit_model("Sensible", source.parts((80, 2_000), 0), source)
    return curve, rest


def sorted_scores(n: int, alpha: float, source: Source = DELIVERIES) -> tuple[Floats, int]:
    """The first n of one fixed stream of errors, sorted; and the threshold's rank."""
    return np.sort(unseen(source)[1].errors[:n]), conformal_rank(n, alpha)


def gap_shares(scores: Floats) -> Floats:
    """How often one more score lands in each gap among FEW others. Ties are broken by lot."""
    rng = np.random.default_rng(0)
    drawn = np.array([rng.choice(scores, FEW + 1, replace=False) for _ in range(DRAWS)])
    old, new = drawn[:, :-1], drawn[:, -1:]
    gaps = (old < new).sum(axis=1) + rng.integers((old == new).sum(axis=1) + 1)
    return np.bincount(gaps, minlength=FEW + 1) / DRAWS
