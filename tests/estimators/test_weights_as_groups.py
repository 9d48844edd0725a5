import numpy as np
import pandas as pd
import pytest

from stackcp.estimators.checks.arguments import weight_cautions

RNG = np.random.default_rng(0)
WEIGHTS = {
    "fractions": RNG.uniform(0.5, 2, 300),
    "small counts": RNG.integers(1, 6, 300),
    "whole floats": RNG.integers(1, 9, 300).astype(float),
    "by class": np.where(RNG.random(300) < 0.1, 20, 1),
    "frequencies": RNG.geometric(0.35, 3000),
    "named": pd.Series(RNG.integers(500, 9000, 300), name="survey_weight"),
}
GROUPS = {
    "patients": np.repeat(np.arange(1, 61), 5),
    "shuffled patients": RNG.permutation(np.repeat(np.arange(1, 61), 5)),
    "sites in turn": np.repeat(np.arange(1, 7), 50),
    "codes from zero": RNG.integers(0, 6, 300),
    "named": pd.Series(RNG.integers(1, 6, 300), name="store_id"),
    "text": RNG.integers(1, 6, 300).astype(str),
}


@pytest.mark.parametrize("name", WEIGHTS)
def test_weights_are_named(name):
    assert "sample weights" in weight_cautions(WEIGHTS[name])[0]


@pytest.mark.parametrize("name", GROUPS)
def test_groups_pass(name):
    assert weight_cautions(GROUPS[name]) == []
