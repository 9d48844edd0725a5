"""The base learners that have a name, and what the effort presets mean for them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from sklearn import ensemble
from sklearn.linear_model import LogisticRegression, RidgeCV
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.neural_network import MLPClassifier, MLPRegressor

from stackcp.errors import InputError
from stackcp.estimators.learners.kernel import KernelBudget, KernelClassifier, KernelRegressor
from stackcp.estimators.preprocessing.encoding import Style

# Past this, each tree grows on a sample, so that time and memory stay near linear in the rows.
MOST_ROWS_A_TREE = 40_000


@dataclass(frozen=True)
class Effort:
    learners: tuple[str, ...]
    n_folds: int
    trees: int
    leaf_rows: int
    boosting_rounds: int
    subsamples: bool  # of rows and columns: about twice as fast, and as good on the tuning rows
    kernel: KernelBudget
    # If set, each learner first gets this effort in a pilot, and keeps it unless it helps.
    pilot: "Effort | None" = None


_QUICK = Effort(
    ("extra_trees", "catboost", "ridge", "kernel"),
    5,
    60,
    3,
    300,
    True,
    KernelBudget(30, 192, 1_000),
)
_THOROUGH_LEARNERS = (*_QUICK.learners, "random_forest", "gradient_boosting")
EFFORTS = {
    "quick": _QUICK,
    "thorough": Effort(
        _THOROUGH_LEARNERS, 10, 150, 3, 1000, True, KernelBudget(100, 320, 2_500), _QUICK
    ),
    "paper": Effort(("random_forest", "catboost"), 10, 500, 1, 1000, False, _QUICK.kernel),
}


def effort_named(name: str) -> Effort:
    if not isinstance(name, str) or name not in EFFORTS:
        raise InputError(f"There is no effort {name!r}; choose 'quick', 'thorough' or 'paper'.")
    return EFFORTS[name]


class Fold(NamedTuple):
    """What a learner is built for."""

    effort: Effort
    rows: int
    columns: int
    rarest_class: int | None  # its rows; None for a numeric target

    def rows_a_tree(self, share: float) -> int | None:
        return (
            min(max(1, round(share * self.rows)), MOST_ROWS_A_TREE)
            if self.effort.subsamples
            else None
        )

    def pick(self, regressor: Any, classifier: Any) -> Any:
        return regressor if self.rarest_class is None else classifier


def _random_forest(fold: Fold) -> Any:
    return fold.pick(ensemble.RandomForestRegressor, ensemble.RandomForestClassifier)(
        fold.effort.trees,
        max_features=fold.pick(0.5, 0.3),
        min_samples_leaf=fold.effort.leaf_rows,
        max_samples=fold.rows_a_tree(0.7),
    )


def _extra_trees(fold: Fold) -> Any:
    return fold.pick(ensemble.ExtraTreesRegressor, ensemble.ExtraTreesClassifier)(
        fold.effort.trees,
        max_features=0.7,
        min_samples_leaf=fold.pick(1, 2),
        bootstrap=True,
        max_samples=fold.rows_a_tree(1),
    )


def _catboost(fold: Fold) -> Any:
    import catboost  # slow to import, and not every stack has it

    lighter = {"border_count": 128, "rsm": min(1, max(0.4, 4 / fold.columns))}
    return fold.pick(catboost.CatBoostRegressor, catboost.CatBoostClassifier)(
        iterations=fold.effort.boosting_rounds,
        random_state=0,
        thread_count=1,
        logging_level="Silent",
        allow_writing_files=False,
        **(lighter if fold.effort.subsamples else {}),
    )


def _gradient_boosting(fold: Fold) -> Any:
    rounds = fold.effort.boosting_rounds
    return fold.pick(
        ensemble.HistGradientBoostingRegressor, ensemble.HistGradientBoostingClassifier
    )(
        max_iter=rounds // fold.pick(2, 4),
        learning_rate=24 / rounds,
        min_samples_leaf=max(1, min(10, fold.rows // 10)),
        max_features=0.5,
        early_stopping=False,
    )


def _ridge(fold: Fold) -> Any:
    return fold.pick(RidgeCV(np.logspace(-2, 4, 7)), LogisticRegression(max_iter=300))


def _kernel(fold: Fold) -> Any:
    return fold.pick(KernelRegressor, KernelClassifier)(fold.effort.kernel)


def _knn(fold: Fold) -> Any:
    neighbours = max(1, min(fold.pick(10, 25), fold.rows // 3))
    return fold.pick(KNeighborsRegressor, KNeighborsClassifier)(neighbours, weights="distance")


def _neural_network(fold: Fold) -> Any:
    # Holding rows back to stop early needs rows to spare, of every class.
    large = fold.rows >= 200
    return fold.pick(MLPRegressor, MLPClassifier)(
        hidden_layer_sizes=(64, 64),
        alpha=0.1,
        solver="adam" if large else "lbfgs",
        learning_rate_init=0.003,
        early_stopping=large and (fold.rarest_class or fold.rows) >= 10,
        max_iter=fold.effort.boosting_rounds // 3,
    )


@dataclass(frozen=True)
class Named:
    label: str
    style: Style
    build: Callable[[Fold], Any]
    is_forest: bool = False


LEARNERS = {
    "random_forest": Named("Random forest", "compact", _random_forest, is_forest=True),
    "extra_trees": Named("Extra trees", "compact", _extra_trees, is_forest=True),
    "catboost": Named("CatBoost", "wide", _catboost),
    "gradient_boosting": Named("Gradient boosting", "compact", _gradient_boosting),
    "ridge": Named("Ridge regression", "smooth", _ridge),
    "kernel": Named("Kernel ridge", "smooth", _kernel),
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
