"""The base learners that have a name, and what the effort presets mean for them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.ensemble import (
    ExtraTreesRegressor,
    HistGradientBoostingRegressor,
    RandomForestRegressor,
)
from sklearn.linear_model import RidgeCV
from sklearn.neighbors import KNeighborsRegressor
from sklearn.neural_network import MLPRegressor

from stackcp.errors import InputError
from stackcp.models.encoding import Style


@dataclass(frozen=True)
class Effort:
    learners: tuple[str, ...]
    n_folds: int
    trees: int
    leaf_rows: int
    boosting_rounds: int
    subsamples: bool  # of rows and columns: about twice as fast, and as good in the benchmark


EFFORTS = {
    "quick": Effort(("random_forest", "catboost", "ridge"), 5, 60, 3, 300, True),
    "paper": Effort(("random_forest", "catboost"), 10, 500, 1, 1000, False),
}


def effort_named(name: str) -> Effort:
    if not isinstance(name, str) or name not in EFFORTS:
        raise InputError(f"There is no effort {name!r}; choose 'quick' or 'paper'.")
    return EFFORTS[name]


def _random_forest(effort: Effort, rows: int, columns: int) -> Any:
    return RandomForestRegressor(
        effort.trees,
        max_features=0.5,
        min_samples_leaf=effort.leaf_rows,
        max_samples=max(1, round(0.7 * rows)) if effort.subsamples else None,
    )


def _extra_trees(effort: Effort, rows: int, columns: int) -> Any:
    leaf_rows = min(effort.leaf_rows, 2)
    return ExtraTreesRegressor(
        effort.trees, max_features=0.7, min_samples_leaf=leaf_rows, bootstrap=True
    )


def _catboost(effort: Effort, rows: int, columns: int) -> Any:
    from catboost import CatBoostRegressor  # slow to import, and not every stack has it

    lighter = {"border_count": 128, "rsm": min(1, max(0.4, 4 / columns))}
    return CatBoostRegressor(
        iterations=effort.boosting_rounds,
        random_state=0,
        thread_count=1,
        logging_level="Silent",
        allow_writing_files=False,
        **(lighter if effort.subsamples else {}),
    )


def _gradient_boosting(effort: Effort, rows: int, columns: int) -> Any:
    return HistGradientBoostingRegressor(
        max_iter=effort.boosting_rounds // 2,
        learning_rate=24 / effort.boosting_rounds,
        min_samples_leaf=max(1, min(10, rows // 10)),
        max_features=0.5,
        early_stopping=False,
    )


def _ridge(effort: Effort, rows: int, columns: int) -> Any:
    return RidgeCV(np.logspace(-2, 4, 7))


def _knn(effort: Effort, rows: int, columns: int) -> Any:
    return KNeighborsRegressor(max(1, min(10, rows // 3)), weights="distance")


def _neural_network(effort: Effort, rows: int, columns: int) -> Any:
    # Holding rows back to stop early needs rows to spare.
    large = rows >= 200
    return MLPRegressor(
        hidden_layer_sizes=(64, 64),
        alpha=0.1,
        solver="adam" if large else "lbfgs",
        learning_rate_init=0.003,
        early_stopping=large,
        max_iter=effort.boosting_rounds // 3,
    )


@dataclass(frozen=True)
class Named:
    label: str
    style: Style
    build: Callable[[Effort, int, int], Any]
    is_forest: bool = False


LEARNERS = {
    "random_forest": Named("Random forest", "compact", _random_forest, is_forest=True),
    "extra_trees": Named("Extra trees", "compact", _extra_trees, is_forest=True),
    "catboost": Named("CatBoost", "wide", _catboost),
    "gradient_boosting": Named("Gradient boosting", "compact", _gradient_boosting),
    "ridge": Named("Ridge regression", "smooth", _ridge),
    "knn": Named("Nearest neighbours", "smooth", _knn),
    "neural_network": Named("Neural network", "smooth", _neural_network),
}


def check_learners(learners: Any, effort: Effort) -> list[Any]:
    if learners is None:
        return list(effort.learners)
    alone = isinstance(learners, str) or hasattr(learners, "fit")
    chosen = [learners] if alone or not isinstance(learners, Sequence) else list(learners)
    if not chosen:
        raise InputError("No base learner is chosen; pick at least one.")
    for learner in chosen:
        usable = hasattr(learner, "fit") and not isinstance(learner, type)
        if not usable and not (isinstance(learner, str) and learner in LEARNERS):
            raise InputError(
                f"There is no learner {learner!r}; choose from {', '.join(LEARNERS)}, "
                "or in Python pass an instance of a scikit-learn estimator."
            )
    return chosen


def label_of(learner: Any) -> str:
    return LEARNERS[learner].label if isinstance(learner, str) else type(learner).__name__
