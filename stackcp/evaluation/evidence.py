"""All that the fitted models said about one split, as plain arrays."""

from dataclasses import dataclass

from stackcp.arrays import Floats, Indices
from stackcp.conformal.baselines import QuantileCalibration
from stackcp.conformal.outputs import BaseOutputs


@dataclass(frozen=True)
class QuantileEvidence:
    """From CQR's forest."""

    calibration: QuantileCalibration
    test: Floats  # the test rows' quantiles


@dataclass(frozen=True)
class Evidence:
    """`handover.arrays` gives each array its name in a saved file."""

    folds: Indices
    ranked: Indices  # the training rows that set the limits: copies count once
    out_of_fold: BaseOutputs
    test: BaseOutputs
    fold_predictions: Floats  # of the test rows, by each fold's learners: (folds, rows, outputs)
    cqr: QuantileEvidence | None = None
