"""Ranks, metrics, input checks, and validity on exchangeable second-level rows."""

import numpy as np
import pytest

from stackcp import InputError, StackcpWarning, conformal_intervals
from stackcp.conformal import metrics, ranks
from stackcp.conformal.outputs import BaseOutputs
from stackcp.conformal.solvers.linear import LinearMetaLearner
from tests.laws import assert_covers


@pytest.mark.parametrize(
    ("n", "alpha", "rank"),
    [(9, 0.7, 3), (9, 1 - 0.9, 9), (19, 0.05, 19), (18, 0.05, 19), (2, 1 / 3, 2), (99, 0.29, 71)],
)
def test_the_rank_has_no_rounding_error(n, alpha, rank):
    assert ranks.conformal_rank(n, alpha) == rank


def test_the_remedies_for_too_few_rows_work():
    for alpha in (0.3, 0.1, 0.07, 0.001):
        n = ranks.rows_needed(alpha)
        assert ranks.conformal_rank(n, alpha) <= n
        assert ranks.conformal_rank(n - 1, alpha) > n - 1
    assert all(ranks.conformal_rank(n, ranks.smallest_alpha(n)) <= n for n in range(1, 1200))


def test_too_few_rows_give_infinite_limits_and_a_warning():
    with pytest.warns(StackcpWarning, match="at least 9 training rows and there are 8"):
        limits = conformal_intervals(np.arange(8), np.arange(8) ** 2, [3])
    assert limits.tolist() == [[-np.inf, np.inf]]


def test_the_paper_score_warns_of_a_small_unit():
    rng = np.random.default_rng(0)
    Z = rng.normal(size=100) / 1000
    with pytest.warns(StackcpWarning, match="too small for the paper's tolerance"):
        conformal_intervals(Z, Z + rng.normal(size=100) / 1000, [0], conformity="paper")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"alpha": 90}, "between 0 and 1"),
        ({"alpha": float("nan")}, "between 0 and 1"),
        ({"conformity": "best"}, "no score 'best'"),
        ({"y": [1, 2]}, "one value for each"),
        ({"Z_new": [[1, 2]]}, "Z_new has 2"),
        ({"Z_new": [1, np.nan]}, "Z_new has a missing or infinite value at index 1"),
        ({"Z": ["a"] * 20}, "numbers alone"),
        ({"bounds": (5, None)}, "5 target values lie outside"),
        ({"bounds": (3, 1)}, "must be below"),
        ({"bounds": 0}, "a pair"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        conformal_intervals(**{"Z": np.arange(20), "y": np.arange(20), "Z_new": [1], **change})


def test_a_wild_target_is_named():
    Z = np.arange(100.0)
    with pytest.warns(StackcpWarning, match="y is 5,000 at index 50"):
        conformal_intervals(Z, np.where(Z == 50, 5000, Z + Z % 3), [3])


def test_no_new_rows_give_no_limits():
    assert conformal_intervals(np.arange(20), np.arange(20) % 3, np.empty((0, 1))).shape == (0, 2)


def test_quality_by_hand():
    limits = np.array([[0.0, 2], [0, 4], [0, 6], [0, 8]])
    found = metrics.quality(limits, np.array([2.0, 5, -2, 1]), alpha=0.1)
    assert found == metrics.Quality(0.5, 3.5, 5, 6.5, 5 + 20 * 3 / 4)


def test_an_infinite_width_spoils_only_what_it_must():
    limits = np.array([[0.0, 1], [0, 2], [0, 3], [-np.inf, np.inf]])
    assert metrics.quality(limits, np.zeros(4), 0.1) == metrics.Quality(
        1, 1.75, 2.5, np.inf, np.inf
    )


def test_the_coverage_band_holds_95_in_100_samples():
    rng = np.random.default_rng(0)
    thresholds = np.sort(rng.uniform(size=(4000, 99)), axis=1)[:, 89]
    coverage = rng.binomial(500, thresholds) / 500
    low, high = metrics.coverage_band(0.1, 99, 500)
    assert 0.94 < np.mean((low <= coverage) & (coverage <= high)) < 0.97


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*unbounded", "ignore:The blend's weights")
@pytest.mark.parametrize(("n", "repeats"), [(19, 150), (69, 60), (249, 25)])
@pytest.mark.parametrize("with_hints", [False, True])
def test_coverage_under_heavy_tails_and_uneven_noise(n, repeats, with_hints):
    rng, covered = np.random.default_rng(n), []
    for _ in range(repeats):
        x = rng.exponential(size=n + 60)
        y = x + (0.1 + x) * rng.standard_t(2, len(x))
        hints = np.column_stack([0.3 + x, rng.gamma(2, 1 + x), rng.uniform(-1, 1, len(x))])
        rows = BaseOutputs(
            x[:, None] + rng.normal(0, 0.3, (len(x), 2)), hints if with_hints else None
        )
        meta_learner = LinearMetaLearner(rows.take(np.arange(n)), y[:n], "adaptive")
        limits = meta_learner.limits(rows.take(np.arange(n, len(x))), 0.1)
        covered.append(metrics.covers(limits, y[n:]))
    assert_covers(covered, n, spare=0.01)  # hulls add a little
