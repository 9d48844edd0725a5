"""The lesson on full conformal prediction: one line, one candidate, the paper's bisection."""

from functools import cache
from typing import NamedTuple

import numpy as np

from stackcp.arrays import Floats
from stackcp.conformal.linear import LinearMetaLearner
from stackcp.conformal.ranks import conformal_rank
from stackcp.conformal.rows import BaseOutputs
from stackcp.conformal.scores import PAPER_TOLERANCE
from stackcp.lessons.samples import Sample

ROWS, ALPHA, NEW_X = 19, 0.1, 9.0
RANK = conformal_rank(ROWS, ALPHA)
LINE_X = np.array([0.0, 10.0])
_NEW = BaseOutputs(np.array([[NEW_X]]))


@cache
def sample() -> Sample:
    rng = np.random.default_rng(0)
    x = np.linspace(0.5, 9.5, ROWS)
    return Sample(x, 20 + 3 * x + rng.normal(0, 7, ROWS))


@cache
def _model() -> LinearMetaLearner:
    return LinearMetaLearner(BaseOutputs(sample().X), sample().y, "paper")


def line_before() -> Floats:
    return _model().predict(BaseOutputs(LINE_X[:, None]))


def prediction() -> float:
    return float(_model().predict(_NEW)[0])


@cache
def interval() -> Floats:
    return _model().solve(_NEW, ALPHA)[0][0]


class Trial(NamedTuple):
    candidate: float
    line: Floats  # at LINE_X
    scores: Floats  # the candidate's is last

    @property
    def rank(self) -> int:
        return 1 + int((self.scores[:-1] < self.scores[-1]).sum())

    @property
    def accepted(self) -> bool:
        return self.rank <= RANK


def trial(candidate: float) -> Trial:
    refit = _model().refit(_NEW, candidate)
    fitted = sample().y - refit.residuals
    return Trial(candidate, np.polyval(np.polyfit(sample().x, fitted, 1), LINE_X), refit.scores)


class Step(NamedTuple):
    inside: float
    outside: float
    trial: Trial


@cache
def bisection() -> list[Step]:
    """Algorithm 1's search for the upper limit."""
    inside, steps = prediction(), []
    outside = inside + _model().fits.paper_reach
    while outside - inside > PAPER_TOLERANCE:
        middle = trial((inside + outside) / 2)
        steps.append(Step(inside, outside, middle))
        inside, outside = (
            (middle.candidate, outside) if middle.accepted else (inside, middle.candidate)
        )
    return steps
