"""The names of a trial's arrays in a saved file. They are part of the format: never change one."""

from collections.abc import Mapping

import numpy as np

from stackcp.analysis.evidence import Evidence, QuantileEvidence
from stackcp.analysis.split import Split
from stackcp.conformal.rivals import QuantileCalibration
from stackcp.conformal.rows import BaseOutputs


def _named_outputs(name: str, outputs: BaseOutputs) -> dict[str, np.ndarray | None]:
    return {name: outputs.predictions, f"{name}_hints": outputs.hints}


def _outputs(name: str, arrays: Mapping[str, np.ndarray]) -> BaseOutputs:
    return BaseOutputs(arrays[name], arrays.get(f"{name}_hints"))


def to_arrays(split: Split, evidence: Evidence) -> dict[str, np.ndarray]:
    named = {
        "train_rows": split.train,
        "test_rows": split.test,
        "folds": evidence.folds,
        "fold_predictions": evidence.fold_predictions,
        **_named_outputs("out_of_fold", evidence.out_of_fold),
        **_named_outputs("test", evidence.test),
    }
    if cqr := evidence.cqr:
        named |= {
            "cqr_quantiles": cqr.calibration.quantiles,
            "cqr_y": cqr.calibration.y,
            "cqr_depths": cqr.calibration.depths,
            "cqr_test": cqr.test,
        }
    return {name: array for name, array in named.items() if array is not None}


def from_arrays(arrays: Mapping[str, np.ndarray]) -> tuple[Split, Evidence]:
    cqr = None
    if "cqr_test" in arrays:
        calibration = QuantileCalibration(
            arrays["cqr_quantiles"], arrays["cqr_y"], arrays["cqr_depths"]
        )
        cqr = QuantileEvidence(calibration, arrays["cqr_test"])
    evidence = Evidence(
        folds=arrays["folds"],
        out_of_fold=_outputs("out_of_fold", arrays),
        test=_outputs("test", arrays),
        fold_predictions=arrays["fold_predictions"],
        cqr=cqr,
    )
    return Split(arrays["train_rows"], arrays["test_rows"]), evidence
