"""Dealing rows into folds, one by one or in whole groups."""

import heapq
import math
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from stackcp import text
from stackcp.arrays import Indices
from stackcp.errors import InputError
from stackcp.estimators.preprocessing.features import Features
from stackcp.estimators.preprocessing.target import Standardizer


def check_seed(seed: Any) -> int:
    if seed is None or isinstance(seed, np.random.RandomState):
        return int((seed or np.random.RandomState()).randint(2**31 - 1))
    if not isinstance(seed, Integral) or not 0 <= int(seed) < 2**32:
        raise InputError(f"The seed must be a whole number from 0 to 4,294,967,295, not {seed!r}.")
    return int(seed)


def check_folds(n_folds: Any, available: float = math.inf, units: str = "rows") -> int:
    if not isinstance(n_folds, Integral) or int(n_folds) < 2:
        raise InputError(f"The number of folds (K) must be 2 or more, not {n_folds!r}.")
    if int(n_folds) > available:
        raise InputError(
            f"K = {n_folds} folds need at least {n_folds} training {units} and there are "
            f"{available}; choose fewer folds or add {units}."
        )
    return int(n_folds)


def group_codes(groups: Any, n_rows: int) -> Indices:
    """Rows without a group may well belong together, so they form one."""
    if len(groups) != n_rows:
        raise InputError(f"There are {n_rows:,} rows and {len(groups):,} groups; give one a row.")
    return pd.factorize(pd.Series(np.asarray(groups)), sort=True)[0] + 1


def shuffled_rows(
    features: Features, y: np.ndarray, seed: int, groups: Indices | None = None
) -> Indices:
    """A uniformly random order, the same for a seed however the rows arrive. Groups stay whole."""
    rng = np.random.default_rng(seed)
    order = features.canonical_order(Standardizer(y).forward(y))[rng.permutation(len(y))]
    if groups is None:
        return order
    return order[np.argsort(rng.permutation(groups.max() + 1)[groups[order]], kind="stable")]


def nearest_cut(keys: np.ndarray, wanted: int) -> int | None:
    """The place closest to `wanted` at which the key changes; None if it never does."""
    cuts = np.flatnonzero(keys[1:] != keys[:-1]) + 1
    return int(cuts[np.abs(cuts - wanted).argmin()]) if len(cuts) else None


def assign_folds(
    features: Features, y: np.ndarray, n_folds: int, seed: int, groups: Indices | None = None
) -> Indices:
    order = shuffled_rows(features, y, seed, groups)
    folds = np.empty(len(y), dtype=np.intp)
    if groups is None:
        folds[order] = np.arange(len(y)) % n_folds
        return folds
    members = np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)
    emptiest = [(0, fold) for fold in range(n_folds)]
    for rows in members:
        size, fold = heapq.heappop(emptiest)
        folds[rows] = fold
        heapq.heappush(emptiest, (size + len(rows), fold))
    return folds


def group_name_cautions(frame: pd.DataFrame, groups: Any) -> list[str]:
    """Of predictors that merely say which group a row is in."""
    given = pd.Series(np.asarray(groups))
    codes = pd.factorize(given)[0]
    names = [
        repr(name)
        for name, column in frame.items()
        # A number that is fixed within each group, such as a patient's age, does carry over.
        if (not is_numeric_dtype(column) or np.array_equal(column, given))
        and np.array_equal(pd.factorize(column)[0], codes)
    ]
    if not names or 2 * given.nunique() > len(given):
        return []
    return [
        f"Leave {text.listing(names)} out of the predictors. A group's name says nothing about a "
        "new group, and learners that lean on it can make coverage collapse."
    ]
