"""Rough seconds on one core, fitted to processor times on the benchmark's machine.

They weigh the progress bar, and `analysis.estimate` adds them up. A fit includes its predictions
for about half as many rows.
"""

import math
from typing import Any

from stackcp.estimators.learners.catalogue import MOST_ROWS_A_TREE, Effort
from stackcp.estimators.learners.kernel import KernelBudget

_MOST_COLUMNS_FOR_KD_TREE = 15  # scikit-learn's rule


def _tree(rows: int, columns: int, most_rows: float = MOST_ROWS_A_TREE) -> float:
    grown = min(rows, most_rows)
    return 0.0011 + 8e-9 * grown * math.log2(grown + 1) * (columns + 5) + 2e-7 * rows


def _kernel(budget: KernelBudget, rows: int, columns: int) -> float:
    metric = budget.steps * (5.5e-8 + 4e-10 * columns) * min(rows, budget.batch) ** 2
    if rows <= 2 * budget.centres:
        return metric + rows**2 * (2e-8 + 1.2e-11 * rows)
    return metric + min(rows, 60_000) * budget.centres * (4.5e-8 + 3e-11 * budget.centres)


def _neighbours(rows: int, columns: int) -> float:
    if columns > _MOST_COLUMNS_FOR_KD_TREE:
        return (1e-9 + 2e-11 * columns) * rows**2
    return 9e-10 * columns**2 * rows**1.7


def quantile_forest_seconds(rows: int, columns: int) -> float:
    return 0.15 + 200 * _tree(rows, columns) + 2.8e-4 * rows


def error_model_seconds(effort: Effort, rows: int, columns: int) -> float:
    """The error model's trees, which see the learners' outputs too."""
    return 2.5 * effort.trees * _tree(rows, columns + 8, 4_000)


def fit_seconds(
    learner: Any, effort: Effort, rows: int, columns: int, n_classes: int | None
) -> float:
    tree = _tree(rows, columns, MOST_ROWS_A_TREE if effort.subsamples else math.inf)
    forest = effort.trees * tree * (0.7 if n_classes else 1)
    unsampled = 1 if effort.subsamples else 1.8
    outputs = n_classes if n_classes and n_classes > 2 else 1
    catboost = (2e-4 + 3e-5 * columns + 1.2e-8 * rows * columns) * max(1, 0.6 * outputs)
    boosting = (9e-4 + 2e-5 * columns + 4e-9 * rows * columns) * (outputs / 2 if n_classes else 1)
    seconds = {
        "random_forest": 1.6 * forest * unsampled,
        "extra_trees": forest,
        "catboost": effort.boosting_rounds * catboost * unsampled,
        "gradient_boosting": effort.boosting_rounds * boosting,
        "ridge": 0.01 + 3e-7 * rows * columns,
        "kernel": _kernel(effort.kernel, rows, columns),
        "knn": 0.02 + _neighbours(rows, columns),
        "neural_network": 0.2 + 8e-5 * rows,
    }
    return seconds[learner] if isinstance(learner, str) else 1.0
