"""A target of labels, and learners that give their probabilities."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from stackcp.arrays import Floats, Indices
from stackcp.errors import InputError
from stackcp.models.target import target_column

MOST_CLASSES = 200


def class_codes(y: Any, n_rows: int) -> tuple[np.ndarray, Indices]:
    """The sorted labels, and each row's place among them."""
    values = target_column(y, n_rows)
    if values.dtype.kind == "f" and np.isinf(values).any():
        raise InputError("The target has an infinite label; correct or remove that row.")
    codes, classes = pd.factorize(values, sort=True)
    continuous = values.dtype.kind == "f" and (values % 1 != 0).any() and len(classes) > n_rows / 2
    if continuous or len(classes) > MOST_CLASSES:
        raise InputError(
            f"The target has {len(classes):,} different values, so it looks continuous or like an "
            "identifier, not like labels; predict it as a number, or choose another target."
        )
    return np.asarray(classes).astype(values.dtype), codes


def class_probabilities(model: Any, table: Any, present: Indices, n_classes: int) -> Floats:
    """A column for every class. One that the model never saw gets zero."""
    if hasattr(model, "predict_proba"):
        own = model.predict_proba(table)
    elif hasattr(model, "decision_function"):
        margins = model.decision_function(table)
        own = softmax(
            margins if margins.ndim == 2 else np.column_stack([-margins, margins]), axis=1
        )
    else:
        own = np.ravel(model.predict(table))[:, None] == np.arange(len(present))
    probabilities = np.zeros((len(own), n_classes))
    probabilities[:, present] = own
    return probabilities
