"""What the base level hands to the meta-learner."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stackcp.arrays import Floats, Indices, Mask
from stackcp.conformal.shapes import Shapes


@dataclass(frozen=True)
class LabelViews:
    """Both arrays are (rows, classes)."""

    chances: Floats  # the learners' blended probabilities
    places: Floats  # the points among which neighbours are found
    vote: float = 1.0  # the weight of the neighbours' vote, beside a row's own chance

    @classmethod
    def of(cls, chances: Floats) -> "LabelViews":
        """Square roots of probabilities give the Hellinger distance."""
        return cls(chances, np.sqrt(chances))

    def take(self, rows: Indices | Mask | slice) -> "LabelViews":
        return LabelViews(self.chances[rows], self.places[rows], self.vote)


@dataclass(frozen=True)
class BaseOutputs:
    """Base predictions and, if a regression stack has a forest, its hints (rows, 3).

    Predictions have a column for each learner, or for each learner and class.
    The hints of a row are the forest's expected error there (positive), the spread of its
    trees, and the lean of its errors, from -1 (all below) to 1 (all above).
    """

    predictions: Floats
    hints: Floats | None = None
    shapes: Shapes | None = None  # from the error model, for numbers
    views: LabelViews | None = None  # and for labels
    strata: Indices | None = None  # the groups to cover one by one; -1 for a new one

    def __len__(self) -> int:
        return len(self.predictions)

    def take(self, rows: Indices | Mask | slice) -> "BaseOutputs":
        return BaseOutputs(
            self.predictions[rows],
            None if self.hints is None else self.hints[rows],
            None if self.shapes is None else self.shapes.take(rows),
            None if self.views is None else self.views.take(rows),
            None if self.strata is None else self.strata[rows],
        )

    def by_learner(self, n_classes: int) -> Floats:
        """Class probabilities as (rows, learners, classes)."""
        return self.predictions.reshape(
            len(self), self.predictions.shape[1] // n_classes, n_classes
        )

    @staticmethod
    def join(parts: Sequence["BaseOutputs"]) -> "BaseOutputs":
        """Of parts that have not been through the error model."""
        hints = [part.hints for part in parts if part.hints is not None]
        return BaseOutputs(
            np.vstack([part.predictions for part in parts]), np.vstack(hints) if hints else None
        )
