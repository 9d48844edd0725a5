"""What an estimator warns of in its training rows and in new ones."""

from collections.abc import Collection, Hashable, Iterator

import numpy as np
import pandas as pd
from scipy import stats

from stackcp import text
from stackcp.arrays import Floats, Mask
from stackcp.estimators.checks.outliers import SKIPPED, UNGUARDED, outlier_caution, outlier_rows
from stackcp.estimators.duplicates import find_copies, first_copies
from stackcp.estimators.preprocessing.features import Features, Schema
from stackcp.estimators.strata import Strata

_FALSE_ALARMS = 1e-3
_FAR_SHARE = 0.02
_WEAK_COVERAGE = 0.75  # at a target of 90%


def outlier_cautions(features: Features, y: Floats, outliers: Mask, guarded: bool) -> list[str]:
    places = [f"index {label}" for label in features.raw().index[outliers]]
    effect = SKIPPED if guarded else UNGUARDED
    return [outlier_caution("the target", y[outliers], places, effect)] if outliers.any() else []


def paper_cautions(features: Features, y: Floats, target: Floats, missed: Mask) -> Iterator[str]:
    """What the paper's stack does not guard against. `missed` marks its worst tenth of scores."""
    copies = find_copies(features.raw(), target)
    yield from outlier_cautions(features, y, outlier_rows(features, target, copies), guarded=False)
    if repeats := int((~first_copies(copies, len(y))).sum()):
        yield (
            f"{text.count(repeats, 'row is a copy', 'rows are copies')} of another. The paper's "
            "folds part copies, so intervals can be far too narrow; remove them, or use the "
            "adaptive score."
        )
    frame, uneven = features.raw(), []
    for name, column in frame.items():
        codes = Strata(column, bands=10).codes(frame) + 1
        rows, misses = np.bincount(codes), np.bincount(codes, missed)
        chances = stats.binom.sf(misses - 1, rows, 0.1) * frame.shape[1] * (rows > 0).sum()
        if ((misses > (1 - _WEAK_COVERAGE) * rows) & (chances < _FALSE_ALARMS)).any():
            uneven.append(repr(name))
    if uneven:
        yield (
            f"The errors vary with {text.listing(uneven, most=4)} in a way that the paper's score "
            "cannot follow, so some rows are covered far less than asked. Use the adaptive score."
        )


def with_absent_text(
    new: pd.DataFrame, predictors: Collection[Hashable], free_text: Collection[Hashable]
) -> tuple[pd.DataFrame, list[str]]:
    """Free text, which seldom repeats, is added empty if absent, unless it is all there is."""
    absent = [name for name in predictors if name in free_text and name not in new.columns]
    if not absent or len(absent) == len(predictors):
        return new, []
    names, them = text.listing([*map(repr, absent)]), "it" if len(absent) == 1 else "them"
    return new.reindex(columns=[*new.columns, *absent]), [
        f"The new rows lack the text of {names}, and are answered as if those cells were empty. "
        "The model was calibrated on rows with their text, so the more the text matters, the "
        f"further coverage falls below the target. Add {them}, or fit without {them}."
    ]


class Ranges:
    """Where the training rows' numbers and dates lie."""

    def __init__(self, schema: Schema, features: Features) -> None:
        self._names, self._places = list(schema.number_places), list(schema.number_places.values())
        numbers = features.numbers[:, self._places]
        self._low = np.fmin.reduce(numbers, axis=0)
        self._high = np.fmax.reduce(numbers, axis=0)
        self._n = np.maximum((~np.isnan(numbers)).sum(axis=0), 2)

    def cautions(self, new: Features) -> list[str]:
        """Of more rows beyond a range than chance explains, or of rows very far beyond it."""
        if not len(new):
            return []
        numbers, span = new.numbers[:, self._places], self._high - self._low
        excess = np.fmax(self._low - numbers, numbers - self._high)
        beyond, far = (excess > 0).sum(axis=0), ((excess > span) & (span > 0)).sum(axis=0)
        chances = stats.betabinom.sf(beyond - 1, len(new), 2, self._n - 1) * len(self._names)
        flagged = np.flatnonzero((chances < _FALSE_ALARMS) | (far > _FAR_SHARE * len(new)))
        if not len(flagged):
            return []
        names = text.listing([repr(self._names[place]) for place in flagged], most=4)
        rows = int((excess[:, flagged] > 0).any(axis=1).sum())
        return [
            f"{rows:,} of {text.count(len(new), 'new row')} {'lies' if rows == 1 else 'lie'} "
            f"beyond the training range of column {names}. The learners do not follow a trend "
            "that far, and coverage is not promised there; train on rows like these."
        ]
