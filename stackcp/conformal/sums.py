"""An order statistic of CV+'s sums, without listing them: that would take n × m memory.

A new row's sums are each fold's sorted errors plus that fold's prediction, its centre.
"""

import numpy as np

from stackcp.arrays import Floats, Indices

_GUESSES, _MOST_STEPS, _BISECTIONS = 4, 40, 44


def _passed(by_fold: list[Floats], centres: Floats, values: Floats) -> Indices:
    """How many of each fold's sums are at most each row's value: (folds, rows)."""
    pairs = zip(by_fold, centres, strict=True)
    return np.array([np.searchsorted(errors, values - centre, "right") for errors, centre in pairs])


def _stepped(by_fold: list[Floats], centres: Floats, passed: Indices, steps: Indices) -> Floats:
    """The sum that comes so many steps, at least one, after those passed."""
    errors = np.concatenate([np.r_[each, np.inf] for each in by_fold])
    starts = np.cumsum([0, *(len(each) + 1 for each in by_fold[:-1])])
    # With the longest walks first, the rows still walking are always the first few.
    order = np.argsort(-steps, kind="stable")
    places, centres = (passed.T + starts)[order], centres.T[order]
    heads, found = errors[places] + centres, np.empty(len(steps))
    for step in range(steps.max(initial=0)):
        rows = np.arange(np.count_nonzero(steps > step))
        at = rows, heads[: len(rows)].argmin(axis=1)
        found[order[rows]] = heads[at]
        places[at] += 1
        heads[at] = errors[places[at]] + centres[at]
    return found


def _bisected(by_fold: list[Floats], centres: Floats, rank: int, typical: float) -> Floats:
    low, high = centres.min(axis=0) + typical, centres.max(axis=0) + typical
    for _ in range(_BISECTIONS if centres.size else 0):
        middle = (low + high) / 2
        enough = _passed(by_fold, centres, middle).sum(axis=0) >= rank
        low, high = np.where(enough, (low, middle), (middle, high))
    return high


def ranked_sums(by_fold: list[Floats], centres: Floats, rank: int) -> Floats:
    """Each row's sum of this rank, counted from 1. `centres` is (folds, rows)."""
    pooled = np.sort(np.concatenate(by_fold))
    guesses = centres.mean(axis=0) + pooled[rank - 1]
    found, rows = np.empty(len(guesses)), np.arange(len(guesses))
    mirrored = [-each[::-1] for each in by_fold]
    sizes = np.array([len(each) for each in by_fold])[:, None]
    for _ in range(_GUESSES):
        own = centres[:, rows]
        passed = _passed(by_fold, own, guesses)
        counts = passed.sum(axis=0)
        short, far = rank - counts, np.abs(rank - counts) > _MOST_STEPS
        up, down = ~far & (short > 0), ~far & (short <= 0)
        found[rows[up]] = _stepped(by_fold, own[:, up], passed[:, up], short[up])
        found[rows[down]] = -_stepped(
            mirrored, -own[:, down], sizes - passed[:, down], 1 - short[down]
        )
        # Newton's step, with the pooled errors standing in for the sums.
        guesses = (guesses + pooled[rank - 1] - pooled[np.maximum(counts - 1, 0)])[far]
        rows = rows[far]
    # Heavy ties, or folds that disagree widely, defeat the guesses.
    found[rows] = _bisected(by_fold, centres[:, rows], rank, pooled[rank - 1])
    return found
