"""Rows that are copies of one case, as against rows that repeat by chance."""

import functools

import numpy as np
import pandas as pd
from pandas.api import types
from scipy import sparse, stats
from scipy.sparse.csgraph import connected_components

from stackcp.arrays import Indices, Mask
from stackcp.estimators.preprocessing.features import Features
from stackcp.estimators.preprocessing.target import Standardizer

_TIMES_CHANCE, _FALSE_ALARMS = 4, 0.01  # chance is known only roughly
_MOST_COPIES = 10  # times the usual number; a row that is commoner is a common kind of case


def _pairs(keys: np.ndarray) -> float:
    counts = np.unique(keys, return_counts=True)[1].astype(float)
    return float((counts * (counts - 1)).sum() / 2)


def _codes(column: pd.Series) -> Indices:
    try:
        return pd.factorize(column, use_na_sentinel=False)[0]
    except TypeError:  # such as cells that hold lists
        return _codes(column.astype(str))


def _cells(frame: pd.DataFrame, y: np.ndarray) -> list[Indices]:
    """Each column as codes, but for identifiers, which tell copies apart and nothing else."""
    columns = []
    for _, column in frame.items():
        codes = _codes(column)
        measured = types.is_float_dtype(column) and (column % 1 > 0).any()
        if codes.max() > 0 and (codes.max() + 1 < len(y) or measured):
            columns.append(codes)
    return [*columns, _codes(pd.Series(y))]


def _pairs_by_chance(keys: np.ndarray, parts: list[np.ndarray], first: Indices) -> float:
    """How many pairs of equal rows to expect if none were a copy.

    Pairs that agree on all other columns agree on the last one about as often as any two rows do.
    That holds however the other columns depend on each other.
    """
    equal, n = _pairs(keys), len(keys)
    rates = [_pairs(part[first]) / (len(first) * (len(first) - 1) / 2) for part in parts]
    near = [
        (_pairs(keys - part) - equal) * rate / (1 - rate)
        for part, rate in zip(parts, rates, strict=True)
        if 0 < rate < 1
    ]
    return max([float(np.prod(rates)) * n * (n - 1) / 2, *near])


def find_copies(frame: pd.DataFrame, y: np.ndarray) -> Indices | None:
    """For each row, the position of its first copy. None if there are no copies."""
    if len(y) < 3:
        return None
    rng, cells = np.random.default_rng(0), _cells(frame, y)
    # A random number for each value: their sum identifies a row, and can leave a column out.
    parts = [rng.integers(2**64, size=codes.max() + 1, dtype=np.uint64)[codes] for codes in cells]
    keys: np.ndarray = functools.reduce(np.add, parts)
    _, first, kinds, counts = np.unique(keys, True, True, True)
    if len(cells) < 2 or not 1 < len(first) < len(y):
        return None
    copied = (counts > 1) & (counts <= _MOST_COPIES * np.median(counts))
    chance, found = _pairs_by_chance(keys, parts, first), _pairs(keys[copied[kinds]])
    if stats.poisson.sf(found - 1, _TIMES_CHANCE * chance) > _FALSE_ALARMS:
        return None
    return np.where(copied[kinds], first[kinds], np.arange(len(y)))


def canonical_copies(features: Features, y: np.ndarray) -> Indices | None:
    """A code that copies share, taken from their content so that the rows' order has no say."""
    copies = find_copies(features.raw(), y)
    if copies is None:
        return None
    places = np.argsort(features.canonical_order(Standardizer(y).forward(y)))
    return pd.Series(places).groupby(copies).transform("min").to_numpy()


def first_copies(copies: Indices | None, n_rows: int) -> Mask:
    """One row of each set of copies, and every other row."""
    if copies is None:
        return np.ones(n_rows, dtype=bool)
    return np.isin(np.arange(n_rows), np.unique(copies, return_index=True)[1])


def bundle(groups: Indices | None, copies: Indices | None) -> Indices | None:
    """Rows that must stay together: those of a group, copies, and whatever these link."""
    if groups is None or copies is None:
        return copies if groups is None else groups
    size = groups.max() + copies.max() + 2
    links = sparse.coo_array(
        (np.ones(len(groups)), (groups, copies + groups.max() + 1)), shape=(size, size)
    )
    bundles = connected_components(links, directed=False)[1][groups].astype(np.intp)
    # Equal rows that chain most groups together are no copies of one case.
    return bundles if 2 * len(np.unique(bundles)) > len(np.unique(groups)) else groups
