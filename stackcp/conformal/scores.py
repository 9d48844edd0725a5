"""The two conformity scores, as recipes that the solver follows.

Both divide a row's residual by a linear fit of the absolute residuals. docs/method.md gives the
reasons for the constants.
"""

from dataclasses import dataclass

import numpy as np

from stackcp.arrays import Floats
from stackcp.conformal.outputs import BaseOutputs

CONFORMITIES = ("adaptive", "paper")

FLOOR = 0.5  # of the mean absolute residual
LEAN = 0.3  # how much of the forest's lean the score follows
ROWS_PER_SCALE_COLUMN = 60

PAPER_TOLERANCE = 0.01  # ε of Algorithm 1
PAPER_REACH = 5.0  # u of Algorithm 1, in standard deviations


@dataclass(frozen=True)
class Recipe:
    """What a score needs of each row. No entry depends on another row or on the target."""

    scale_columns: Floats
    units: Floats  # both fits weigh a row by 1 / unit²
    above: Floats  # multiplies a positive residual
    below: Floats  # multiplies a negative one


def recipe(outputs: BaseOutputs, conformity: str, n_training: int) -> Recipe:
    predictions, ones = outputs.predictions, np.ones(len(outputs))
    if conformity == "paper":
        return Recipe(predictions, ones, ones, ones)

    # Differences from the first learner are exactly zero for twins; deviations from a mean are not.
    disagreement = (predictions - predictions[:, :1]).std(axis=1)
    columns = [predictions.mean(axis=1), disagreement]
    units, lean = ones, np.zeros(len(outputs))
    if outputs.hints is not None:
        units, spread, lean = outputs.hints.T
        columns = [units, columns[0], spread, disagreement]
    # A candidate with much leverage on the scale explains away its own residual, and its
    # interval explodes. Few rows therefore get few columns, the most useful first.
    scale_columns = np.column_stack(columns)[:, : n_training // ROWS_PER_SCALE_COLUMN]
    return Recipe(scale_columns, units, 1 / (1 + LEAN * lean), 1 / (1 - LEAN * lean))
