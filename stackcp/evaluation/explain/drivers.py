"""Which columns matter."""

import numpy as np

from stackcp.errors import InputError
from stackcp.estimators.parallel import Progress
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.findings import Driver, Drivers
from stackcp.evaluation.run import refit_trial
from stackcp.evaluation.split import shortage

_SHUFFLED_ROWS = 300


def drivers(analysis: Analysis, alpha: float, progress: Progress | None = None) -> Drivers:
    """How far predictions and sizes move when one column is shuffled among test rows."""
    trial = analysis.first_stack
    if too_few := shortage(analysis.n_train, analysis.n_labelled, alpha):
        raise InputError(too_few)
    frame = analysis.table.frame[list(analysis.settings.predictors)]
    schema, stack = refit_trial(
        analysis.table, analysis.settings, trial.split, trial.evidence, progress
    )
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
        columns.append(Driver(name, float(shift), float(moved)))
    return Drivers(alpha, tuple(columns))


def ranked_columns(analysis: Analysis) -> list[str]:
    """The predictors, those that matter most first if that is known."""
    found = analysis.findings.drivers
    ranked = sorted(found.columns if found else (), key=lambda each: -each.prediction)
    return [each.column for each in ranked] or list(analysis.settings.predictors)
