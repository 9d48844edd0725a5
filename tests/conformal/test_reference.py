"""The paper's own stacks, limits and Table 1."""

import functools

import numpy as np
import pandas as pd
import pytest

from stackcp import StackcpWarning, conformal_intervals
from stackcp.conformal.metrics import quality

LEARNERS = ["catboost", "random_forest"]
pytestmark = pytest.mark.filterwarnings("ignore::stackcp.errors.StackcpWarning")


def limits_and_test_rows(reference, name, alpha, **options):
    train, test = (pd.read_csv(reference / f"{name}_stack_{s}.csv") for s in ("train", "test"))
    return conformal_intervals(train[LEARNERS], train.y, test[LEARNERS], alpha, **options), test


solved_once = functools.cache(limits_and_test_rows)


@pytest.mark.parametrize("name", ["california", "ames"])
def test_every_limit_matches_the_authors(reference, name):
    limits, test = solved_once(reference, name, 0.1, conformity="paper")
    assert np.abs(limits - test[["lower_90", "upper_90"]].to_numpy()).max() <= 0.02


@pytest.mark.parametrize(
    ("name", "alpha", "coverage", "quartiles"),
    [
        ("california", 0.2, 80.9, [69_226, 84_995, 105_696]),
        ("california", 0.15, 85.5, [80_864, 99_283, 123_470]),
        ("california", 0.1, 89.9, [96_927, 119_003, 147_988]),
        ("ames", 0.2, 81.9, [27_665, 39_511, 58_467]),
        ("ames", 0.15, 86.7, [32_645, 46_624, 69_001]),
        ("ames", 0.1, 91.1, [41_652, 59_478, 88_088]),
    ],
)
def test_table_1(reference, name, alpha, coverage, quartiles):
    limits, test = solved_once(reference, name, alpha, conformity="paper")
    found = quality(limits, test.y.to_numpy(), alpha)
    assert round(100 * found.coverage, 1) == coverage
    assert [round(found.width_q1), round(found.width_median), round(found.width_q3)] == quartiles


def test_the_paper_score_names_its_faults_on_ames(reference):
    with pytest.warns(StackcpWarning) as caught:
        limits_and_test_rows(reference, "ames", 0.1, conformity="paper")
    said = " ".join(str(warning.message) for warning in caught)
    assert "negative denominator for 21 training rows" in said
    assert "search limit" in said


def test_a_bound_lifts_the_six_ames_intervals_that_start_below_zero(reference):
    free, _ = solved_once(reference, "ames", 0.1, conformity="paper")
    bounded, _ = limits_and_test_rows(reference, "ames", 0.1, conformity="paper", bounds=(0, None))
    assert (free[:, 0] < 0).sum() == 6
    np.testing.assert_array_equal(bounded, np.maximum(free, 0))
