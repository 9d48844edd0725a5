"""One line, one candidate, and the paper's bisection."""

from functools import cache
from typing import NamedTuple

import numpy as np

from stackcp.arrays import Floats
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.ranks import conformal_rank
from stackcp.conformal.scores import PAPER_TOLERANCE
from stackcp.conformal.solvers.linear import LinearMetaLearner
from stackcp.course.shared.samples import Sample

ROWS, ALPHA, NEW_X = 19, 0.1, 9.0
LONGEST = 100  # minutes that a candidate or an order can be dragged to
RANK = conformal_rank(ROWS, ALPHA)
LINE_X = np.array([0.0, 10.0])
_NEW = BaseOutputs(np.array([[NEW_X]]))


@cache
def sample() -> Sample:
    rng = np.random.default_rng(0)
    x = np.linspace(0.5, 9.5, ROWS)
    return Sample(x, 20 + 3 * x + rng.normal(0, 7, ROWS))


def _model(orders: Sample) -> LinearMetaLearner:
    # With so few rows this score divides all errors by one number, so it ranks as they do. The
    # paper's can turn negative next to an outlier.
    return LinearMetaLearner(BaseOutputs(orders.X), orders.y, "adaptive")


def prediction() -> float:
    return float(_model(sample()).predict(_NEW)[0])


def interval(orders: Sample | None = None) -> Floats:
    return _model(orders or sample()).solve(_NEW, ALPHA)[0][0]


class Refit(NamedTuple):
    candidate: float
    line: Floats  # at LINE_X
    scores: Floats  # errors as shares of the mean error; the candidate's is last

    @property
    def rank(self) -> int:
        return 1 + int((self.scores[:-1] < self.scores[-1]).sum())

    @property
    def accepted(self) -> bool:
        return self.rank <= RANK


def refit(candidate: float, orders: Sample | None = None) -> Refit:
    orders = orders or sample()
    refitted = _model(orders).refit(_NEW, candidate)
    fitted = orders.y - refitted.residuals
    return Refit(candidate, np.polyval(np.polyfit(orders.x, fitted, 1), LINE_X), refitted.scores)


@cache
def pull() -> float:
    """How far the line rises at the new order for each minute that the candidate rises."""
    return float(np.interp(NEW_X, LINE_X, refit(1).line - refit(0).line))


class BisectionStep(NamedTuple):
    refit: Refit
    bracket: tuple[float, float]  # where the limit can still be, after this step


@cache
def bisection() -> list[BisectionStep]:
    """Algorithm 1's search for the upper limit."""
    inside, steps = prediction(), []
    outside = inside + _model(sample()).fits.paper_reach
    while outside - inside > PAPER_TOLERANCE:
        middle = refit((inside + outside) / 2)
        inside, outside = (
            (middle.candidate, outside) if middle.accepted else (inside, middle.candidate)
        )
        steps.append(BisectionStep(middle, (inside, outside)))
    return steps
