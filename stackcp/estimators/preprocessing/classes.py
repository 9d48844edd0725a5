"""A target of labels, and learners that give their probabilities."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from stackcp.arrays import Floats, Indices
from stackcp.errors import InputError
from stackcp.estimators.preprocessing.target import target_column
from stackcp.text import label_text

MOST_CLASSES = 200


def class_codes(y: Any, n_rows: int) -> tuple[np.ndarray, Indices]:
    """The sorted labels, and each row's place among them."""
    values = target_column(y, n_rows)
    if values.dtype.kind == "f" and np.isinf(values).any():
        raise InputError("The target has an infinite label; correct or remove that row.")
    codes, classes = pd.factorize(values, sort=True)
    continuous = values.dtype.kind == "f" and (values % 1 != 0).any() and len(classes) > n_rows / 2
    if len(classes) > MOST_CLASSES and values.dtype.kind not in "fiu":
        raise InputError(
            f"The target has {len(classes):,} different labels, and at most {MOST_CLASSES} can be "
            "learned; merge the rare ones, or choose another target."
        )
    if continuous or len(classes) > MOST_CLASSES:
        raise InputError(
            f"The target has {len(classes):,} different values, so it looks continuous or like an "
            "identifier, not like labels; predict it as a number, or choose another target."
        )
    return np.asarray(classes).astype(values.dtype), codes


def _predicted(model: Any, table: Any, names: np.ndarray) -> Floats:
    """From `predict`, which gives labels or, as in Keras, probabilities."""
    answers = np.asarray(model.predict(table))
    answers = answers.reshape(len(answers), -1)
    if answers.shape[1] == 1 and np.isin(answers, names).all():
        return (answers == names).astype(float)
    if answers.dtype.kind in "fiub" and ((answers >= 0) & (answers <= 1)).all():
        answers = answers.astype(float)
        answers = np.hstack([1 - answers, answers]) if answers.shape[1] == 1 else answers
        if answers.shape[1] == len(names) and np.allclose(answers.sum(axis=1), 1, atol=1e-3):
            return answers
    raise ValueError("its predict gives neither the labels nor their probabilities")


def class_probabilities(model: Any, table: Any, names: np.ndarray) -> Floats:
    """A column for each of the sorted `names` that the model was given."""
    if hasattr(model, "predict_proba"):
        own = np.asarray(model.predict_proba(table))
    elif hasattr(model, "decision_function"):
        margins = np.asarray(model.decision_function(table))
        own = softmax(
            margins if margins.ndim == 2 else np.column_stack([-margins, margins]), axis=1
        )
    else:
        return _predicted(model, table, names)
    known = [*map(label_text, np.ravel(getattr(model, "classes_", names)))]
    if own.shape[1] != len(known):
        raise ValueError("it does not give a probability for each label")
    # A frozen model has its own labels, perhaps more than these rows do.
    return own[:, [known.index(label_text(name)) for name in names]]
