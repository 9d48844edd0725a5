from math import comb

import numpy as np
import pytest

from stackcp.conformal.ranks import conformal_rank
from stackcp.course import full, lottery
from stackcp.course.samples import Sample


def test_a_trial_is_a_plain_refit_and_the_kept_candidates_are_the_interval():
    (x, y), (lower, upper) = full.sample(), full.interval()
    for candidate in range(full.LONGEST + 1):
        trial, xs, ys = full.trial(candidate), np.r_[x, full.NEW_X], np.r_[y, candidate]
        line = np.polyfit(xs, ys, 1)
        errors = np.abs(ys - np.polyval(line, xs))
        assert trial.accepted == (lower <= candidate <= upper)
        np.testing.assert_allclose(trial.scores, errors / errors.mean())
        np.testing.assert_allclose(trial.line, np.polyval(line, full.LINE_X))


def test_bisection_closes_in_on_the_upper_limit():
    doubts, upper = np.array([step.doubt for step in full.bisection()]), full.interval()[1]
    assert len(doubts) == 13  # links hold steps up to this one
    assert ((doubts[:, 0] <= upper) & (upper < doubts[:, 1])).all()
    assert full.bisection()[-1].trial.candidate == pytest.approx(upper, abs=0.01)


def test_the_line_moves_by_the_share_in_the_formulas():
    Z, z = np.c_[np.ones(full.ROWS), full.sample().x], np.array([1, full.NEW_X])
    A = np.linalg.inv(Z.T @ Z)
    B = A - np.outer(A @ z, z @ A) / (1 + z @ A @ z)
    assert full.pull() == pytest.approx(z @ B @ z)
    assert 0 < full.pull() < 0.25


@pytest.mark.parametrize("first", [8, 9, 10])
def test_one_outlier_stays_outside_the_interval_and_two_stretch_it_both_ways(first):
    x, y = full.sample()
    late = np.where(np.arange(full.ROWS) == first, 90, y)
    one = full.interval(Sample(x, late))
    assert full.interval()[1] < one[1] < 75
    for second in set(range(full.ROWS)) - {first}:
        two = full.interval(Sample(x, np.where(np.arange(full.ROWS) == second, 90, late)))
        assert np.ptp(two) > 2 * np.ptp(one)
        assert two[0] < one[0]


@pytest.mark.parametrize(("n", "m"), [(10, 10), (50, 200), (20, 1000)])
def test_the_lottery_draws_the_law_in_its_formulas(n, m):
    k, found = conformal_rank(n, lottery.ALPHA), lottery.bins(n, m)
    law = [comb(k + c - 1, c) * comb(n - k + m - c, m - c) / comb(n + m, m) for c in range(m + 1)]
    binned = [sum(law[start : start + found.per]) for start in range(0, m + 1, found.per)]
    np.testing.assert_allclose(found.law, binned, atol=1e-12)
    assert lottery.chance_below_target(n, m) == pytest.approx(sum(law[: 9 * m // 10]))


def test_coverage_is_tight_only_when_both_kinds_of_row_are_many():
    widths = [np.ptp(lottery.usual_range(n, m)) for n, m in [(50, 2000), (2000, 50), (2000, 2000)]]
    assert min(widths[:2]) > 3 * widths[2]
