"""Rough seconds for one fit on one core, as timed on the benchmark's machine.

They weigh the progress bar and give the Model page its estimate. Expect a factor of two.
"""

import math
from typing import Any

from stackcp.models.kernel import KernelBudget
from stackcp.models.learners import MOST_ROWS_A_TREE, Effort


def _tree(rows: int, columns: int, most_rows: float = MOST_ROWS_A_TREE) -> float:
    grown = min(rows, most_rows)
    return 0.0025 + 2.2e-8 * grown * math.log2(grown + 1) * columns + 4e-7 * rows


def _kernel(budget: KernelBudget, rows: int, columns: int) -> float:
    centres = rows if rows <= 2 * budget.centres else budget.centres
    metric = budget.steps * (7e-8 + 2e-10 * columns) * min(rows, budget.batch) ** 2
    return metric + min(rows, 60_000) * centres * (1e-8 + 3e-11 * min(centres, budget.centres))


def quantile_forest_seconds(rows: int, columns: int) -> float:
    return 1 + 230 * _tree(rows, columns)


def fit_seconds(
    learner: Any, effort: Effort, rows: int, columns: int, n_classes: int | None
) -> float:
    forest = _tree(rows, columns) if effort.subsamples else 1.6 * _tree(rows, columns, math.inf)
    boosting = 0.001 + 2e-5 * columns + 1.5e-8 * rows * columns
    boosting *= effort.boosting_rounds * max(1, (n_classes or 1) / 2)
    seconds = {
        "random_forest": effort.trees * forest,
        "extra_trees": effort.trees * forest * (0.5 if n_classes else 1.2),
        "catboost": boosting,
        "gradient_boosting": boosting,
        "ridge": 0.02 + 1e-6 * rows * columns,
        "kernel": _kernel(effort.kernel, rows, columns),
        "knn": 0.02 + 2e-6 * rows * columns,
        "neural_network": 0.2 + 3e-4 * rows,
    }
    return seconds[learner] if isinstance(learner, str) else 1.0
