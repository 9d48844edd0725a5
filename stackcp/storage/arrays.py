"""The names of a trial's arrays in a saved file. They are part of the format: never change one."""

from collections.abc import Mapping

import numpy as np

from stackcp.conformal.baselines import QuantileCalibration
from stackcp.conformal.outputs import BaseOutputs, LabelViews
from stackcp.conformal.shapes import Shapes
from stackcp.conformal.tracking import Clock
from stackcp.evaluation.evidence import Evidence, QuantileEvidence
from stackcp.evaluation.split import Split
from stackcp.forecasting.stream import Stream
from stackcp.storage import legacy
from stackcp.tasks.forecasting.analysis import BacktestEvidence


def _named_outputs(name: str, outputs: BaseOutputs) -> dict[str, np.ndarray | None]:
    named = {name: outputs.predictions, f"{name}_hints": outputs.hints}
    if shapes := outputs.shapes:
        named[f"{name}_shapes"] = np.column_stack([shapes.centres, shapes.units, shapes.knots])
    if views := outputs.views:
        named |= {f"{name}_chances": views.chances, f"{name}_places": views.places}
        named["vote"] = np.array([views.vote])
    return named | {f"{name}_strata": outputs.strata}


def _shapes(columns: np.ndarray) -> Shapes:
    shapes = Shapes(columns[:, 0], columns[:, 1], columns[:, 2:])
    if (shapes.units <= 0).any() or (np.diff(shapes.knots) <= 0).any():
        raise ValueError("a row's errors have an impossible shape")
    return shapes


def _outputs(name: str, arrays: Mapping[str, np.ndarray]) -> BaseOutputs:
    shapes, chances = arrays.get(f"{name}_shapes"), arrays.get(f"{name}_chances")
    views = None
    if chances is not None:
        views = LabelViews(chances, arrays[f"{name}_places"], float(arrays["vote"][0]))
    return BaseOutputs(
        predictions=arrays[name],
        hints=arrays.get(f"{name}_hints"),
        shapes=None if shapes is None else _shapes(shapes),
        views=views,
        strata=arrays.get(f"{name}_strata"),
    )


def _named_walk(evidence: BacktestEvidence) -> dict[str, np.ndarray | None]:
    stream = evidence.stream
    return {
        "walk_rows": stream.rows,
        "walk_steps": stream.clock.steps,
        "walk_series": stream.clock.series,
        "walk_origins": stream.clock.origins,
        "walk_horizon": np.array([stream.clock.horizon]),
        "walk_starts": stream.starts,
        "walk_y": stream.y,
        "walk_anchors": stream.anchors,
        "walk_units": stream.units,
        "walk_naive": stream.naive,
        "walk_cqr": evidence.quantiles,
        **_named_outputs("walk", evidence.outputs),
    }


def _walk(arrays: Mapping[str, np.ndarray]) -> BacktestEvidence:
    steps, series, origins = (arrays[f"walk_{name}"] for name in ("steps", "series", "origins"))
    if (
        series.max() >= len(arrays["train_rows"]) + len(series)
        or (origins >= np.arange(len(origins))).any()
    ):
        raise ValueError("its walk is impossible")
    stream = Stream(
        rows=arrays["walk_rows"],
        clock=Clock(steps, series, origins, int(arrays["walk_horizon"][0])),
        starts=arrays["walk_starts"],
        y=arrays["walk_y"],
        anchors=arrays["walk_anchors"],
        units=arrays["walk_units"],
        naive=arrays["walk_naive"],
    )
    return BacktestEvidence(stream, _outputs("walk", arrays), arrays["walk_cqr"])


def to_arrays(split: Split, evidence: Evidence | BacktestEvidence) -> dict[str, np.ndarray]:
    own = (
        _named_walk(evidence) if isinstance(evidence, BacktestEvidence) else _named_stack(evidence)
    )
    named = {"train_rows": split.train, "test_rows": split.test, **own}
    return {name: array for name, array in named.items() if array is not None}


def _named_stack(evidence: Evidence) -> dict[str, np.ndarray | None]:
    named = {
        "folds": evidence.folds,
        "ranked": evidence.ranked if len(evidence.ranked) < len(evidence.folds) else None,
        "fold_predictions": evidence.fold_predictions,
        **_named_outputs("out_of_fold", evidence.out_of_fold),
        **_named_outputs("test", evidence.test),
    }
    if cqr := evidence.cqr:
        named |= {
            "cqr_quantiles": cqr.calibration.quantiles,
            "cqr_y": cqr.calibration.y,
            "cqr_test": cqr.test,
        }
    return {**named, **legacy.further_arrays(evidence)}


def from_arrays(arrays: Mapping[str, np.ndarray]) -> tuple[Split, Evidence | BacktestEvidence]:
    split = Split(arrays["train_rows"], arrays["test_rows"])
    if "walk_rows" in arrays:
        return split, _walk(arrays)
    cqr = None
    if "cqr_test" in arrays:
        calibration = QuantileCalibration(arrays["cqr_quantiles"], arrays["cqr_y"])
        cqr = QuantileEvidence(calibration, arrays["cqr_test"])
    evidence = Evidence(
        folds=arrays["folds"],
        ranked=arrays.get("ranked", np.arange(len(arrays["folds"]))),
        out_of_fold=_outputs("out_of_fold", arrays),
        test=_outputs("test", arrays),
        fold_predictions=arrays["fold_predictions"],
        cqr=cqr,
    )
    return split, legacy.as_saved(evidence, arrays)
