"""The lessons in their order, and the words that each brings in. None is used before that."""

from typing import NamedTuple


class Term(NamedTuple):
    name: str
    pattern: str  # finds any use of it, in any case
    meaning: str


class Lesson(NamedTuple):
    page: str  # its URL
    title: str
    terms: tuple[Term, ...]


_PROMISE = (
    Term(
        "Model",
        r"\bmodels?\b",
        "A rule, learned from past cases, that turns what we know of a case into a prediction.",
    ),
    Term("Training rows", r"\btrain(ing|ed)?\b", "The past cases that a model learns from."),
    Term(
        "Interval",
        r"\bintervals?\b",
        "A range of values that we promise instead of a single one, such as 25 to 40 minutes.",
    ),
    Term(
        "Coverage",
        r"\bcover(age|s|ed)?\b|α",
        "The share of cases whose true value lands inside its interval. The share that we aim for "
        "is the coverage target, written 1 − α: α is the share that we may miss.",
    ),
    Term(
        "Calibration rows",
        r"\bcalibrat",
        "Past cases that are kept away from the model, so that its errors on them are honest.",
    ),
    Term(
        "Conformal prediction",
        r"\bconformal\b",
        "Setting an interval's width from a model's errors on cases that it has not seen. With "
        "calibration rows set aside for this, it is called split conformal.",
    ),
)
_RANKS = (
    Term(
        "Score",
        r"\bscores?\b",
        "A number for how badly a case fits the model. The simplest is the size of its error.",
    ),
    Term(
        "Rank",
        r"\brank(s|ed)?\b",
        "A score's place when all are sorted: the smallest has rank 1.",
    ),
    Term(
        "Exchangeable",
        r"\bexchangeab",
        "Cases are exchangeable if their order says nothing: any of them might as well have been "
        "the new one.",
    ),
)
_LOTTERY = (
    Term("Test rows", r"\btest (rows|orders)\b", "New cases, on which we count the coverage."),
    Term(
        "Histogram",
        r"\bhistograms?\b",
        "A chart that sorts values into narrow bins, with a bar for how many fell in each.",
    ),
)
_FULL = (
    Term("Candidate", r"\bcandidates?\b", "A value that we try out as if it were the true one."),
    Term(
        "Full conformal",
        r"\bfull conformal\b",
        "Try each candidate, fit the model again with it, and keep those whose score does not "
        "stand out. No calibration rows are set aside.",
    ),
    Term("Outlier", r"\boutliers?\b", "A case that lies far from all the others."),
    Term(
        "Bisection",
        r"\bbisection\b",
        "Finding a boundary by trying the middle of the stretch in doubt, which halves it.",
    ),
)
_STACKING = (
    Term(
        "Stack",
        r"\bstack|\blearners?\b",
        "Several models, the base learners, with a simple one on top, the meta-learner, which "
        "blends their predictions.",
    ),
    Term(
        "Folds",
        r"\bfolds?\b",
        "The training rows are dealt into K groups, the folds. Each fold is predicted by learners "
        "that were trained on the others: these are out-of-fold predictions.",
    ),
)
_CQR = (
    Term(
        "Quantile",
        r"\bquantiles?\b",
        "A percentile, written as a share: 95 in 100 values lie at or below the 0.95 quantile.",
    ),
    Term(
        "CQR",
        r"\bCQR\b",
        "Conformalized quantile regression. A model predicts a low and a high quantile for each "
        "case, and calibration rows widen or narrow that band until it keeps the promise.",
    ),
)
_GROUPS = (
    Term(
        "Marginal coverage",
        r"\bmarginal",
        "Coverage on average over all cases. Some kinds of case may get less.",
    ),
    Term(
        "Adaptive score",
        r"\badaptive\b",
        "A score that judges an error against the errors of similar cases, so that intervals are "
        "wide where errors are large. It is stackcp's default.",
    ),
)
_DRIFT = (
    Term(
        "Drift",
        r"\bdrift",
        "A change over time, after which new cases are no longer like the old ones.",
    ),
)
_STABILITY = (
    Term(
        "Stability",
        r"\b(un)?stab(le|ility)\b",
        "How little a learner's predictions move when a few of its training rows change.",
    ),
)
_SETS = (
    Term(
        "Label",
        r"\blabels?\b|\bclass(es)?\b",
        "An answer that is a word, not a number. The cases with one label make up a class.",
    ),
    Term(
        "Prediction set",
        r"\bprediction sets?\b",
        "A shortlist of labels, which does for labels what an interval does for numbers.",
    ),
)

SYLLABUS = (
    Lesson("learn-intervals", "The promise", _PROMISE),
    Lesson("learn-ranks", "Why it works", _RANKS),
    Lesson("learn-lottery", "The luck of the draw", _LOTTERY),
    Lesson("learn-full", "Try every answer", _FULL),
    Lesson("learn-stacking", "Many models", _STACKING),
    Lesson("learn-cqr", "The usual rival", _CQR),
    Lesson("learn-groups", "Fair to everyone?", _GROUPS),
    Lesson("learn-drift", "When things change", _DRIFT),
    Lesson("learn-stability", "The small print", _STABILITY),
    Lesson("learn-sets", "Words, not numbers", _SETS),
)
TERMS = {term.name: term for lesson in SYLLABUS for term in lesson.terms}
