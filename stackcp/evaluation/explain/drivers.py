"""Which columns matter. It returns plain data, kept in `Analysis.findings`."""

from typing import Any

import numpy as np

from stackcp.errors import InputError
from stackcp.estimators.parallel import Progress
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.run import refit_first
from stackcp.evaluation.split import shortage

_SHUFFLED_ROWS = 300


def drivers(analysis: Analysis, alpha: float, progress: Progress | None = None) -> dict[str, Any]:
    """How far predictions and sizes move when one column is shuffled among test rows."""
    trial = analysis.first_stack
    if too_few := shortage(analysis.n_train, analysis.n_labelled, alpha):
        raise InputError(too_few)
    frame = analysis.table.frame[list(analysis.settings.predictors)]
    schema, stack = refit_first(analysis, progress)
    rng = np.random.default_rng(0)
    sample = frame.iloc[rng.permutation(trial.split.test)[:_SHUFFLED_ROWS]].reset_index(drop=True)
    before = trial.centres_and_sizes(stack.outputs(schema.features(sample)), alpha)

    columns = []
    for done, name in enumerate(frame):
        if progress:
            progress(done, frame.shape[1], f"Shuffling {name}")
        shuffled = sample.copy()
        shuffled[name] = sample[name].iloc[rng.permutation(len(sample))].reset_index(drop=True)
        answers, sizes = trial.centres_and_sizes(stack.outputs(schema.features(shuffled)), alpha)
        bounded = np.isfinite(sizes) & np.isfinite(before[1])
        moved = np.abs(sizes[bounded] - before[1][bounded]).sum() / max(bounded.sum(), 1)
        shift = np.abs(answers - before[0]).max(axis=1).mean()
        columns.append({"column": name, "prediction": float(shift), "size": float(moved)})
    return {"alpha": alpha, "columns": columns}
