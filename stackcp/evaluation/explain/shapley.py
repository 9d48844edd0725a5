"""Sampled Shapley values: how much of a row's answer each column accounts for.

A path starts at a background row and takes the row's own cells one column at a time, in a random
order. A column is credited with the change at its step, so each path's credits add up to the
row's answer less the background row's. Each order is also walked backwards: such a pair is exact
for its background row where no more than two columns act together.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from stackcp.arrays import Floats

_BUDGET = 8_000  # rows for the model to answer, unless the fewest pairs need more
_FEWEST_PAIRS, _MOST_PAIRS = 12, 400


class Shares(NamedTuple):
    """Of one quantity: `start` plus the `effects` is the row's own value, `end`."""

    start: float
    end: float
    effects: Floats  # one for each column
    errors: Floats  # their standard errors, from the sampling alone


def shapley(
    answer: Callable[[pd.DataFrame], Floats],
    case: pd.DataFrame,
    background: pd.DataFrame,
    pairs: int | None = None,
    seed: int = 0,
) -> list[Shares | None]:
    """For each column of `answer`'s result; None for one that is somewhere infinite."""
    rng, width = np.random.default_rng(seed), case.shape[1]
    pairs = pairs or int(np.clip(_BUDGET // (2 * (width + 1)), _FEWEST_PAIRS, _MOST_PAIRS))
    # No background row is used twice before all have been used once.
    starts = np.resize(rng.permutation(len(background)), pairs)
    pool = pd.concat([background.iloc[starts], case], ignore_index=True)

    forwards = rng.permuted(np.tile(np.arange(width), (pairs, 1)), axis=1)
    steps = np.stack([forwards, width - 1 - forwards], axis=1)  # (pairs, 2, columns)
    mixed = {}
    for place, name in enumerate(pool):
        is_own = steps[:, :, place, None] < np.arange(width + 1)
        sources = np.where(is_own, pairs, np.arange(pairs)[:, None, None])
        mixed[name] = pool[name].array.take(sources.ravel())
    answers = answer(pd.DataFrame(mixed)).T.reshape(-1, pairs, 2, width + 1)

    def shares(paths: Floats) -> Shares:
        credits = np.take_along_axis(np.diff(paths), steps, axis=2).mean(axis=1)
        errors = credits.std(axis=0, ddof=1) / np.sqrt(pairs)
        start, end = float(paths[..., 0].mean()), float(paths[0, 0, -1])
        return Shares(start, end, credits.mean(axis=0), errors)

    return [shares(paths) if np.isfinite(paths).all() else None for paths in answers]
