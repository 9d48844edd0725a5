"""The groups that `cover_each` makes of a column: its categories, or bands of its numbers."""

import numpy as np
import pandas as pd

from stackcp.arrays import Floats, Indices
from stackcp.estimators.preprocessing.features import Schema

MOST_BANDS, MOST_VALUES = 5, 8
_ROWS_A_BAND = 40
NEW = -1


class Strata:
    """Made from the training column alone, never from the target. Gaps form a group too."""

    def __init__(self, column: pd.Series, bands: int | None = None) -> None:
        self._schema = Schema(column.to_frame())
        values, is_category = self._values(column.to_frame())
        present = values[~np.isnan(values)]
        self._known = np.unique(present)
        self.is_banded = not is_category and len(self._known) > MOST_VALUES
        if self.is_banded:
            bands = bands or int(np.clip(len(present) // _ROWS_A_BAND, 2, MOST_BANDS))
            ends = np.quantile(present, np.arange(1, bands) / bands, method="lower")
            self._known = np.unique(ends)

    def _values(self, frame: pd.DataFrame) -> tuple[Floats, bool]:
        features = self._schema.features(frame)
        if features.codes.shape[1]:
            return features.codes[:, 0].astype(float), True
        return features.numbers[:, 0], False

    def codes(self, frame: pd.DataFrame) -> Indices:
        values = self._values(frame)[0]
        codes = np.searchsorted(self._known, values)
        if not self.is_banded:
            codes[~np.isin(values, self._known)] = NEW
        return np.where(np.isnan(values), len(self._known) + 1, codes)
