import numpy as np
import pytest

from stackcp.course.full import simulation
from stackcp.course.shared.samples import Sample


def test_a_refit_is_least_squares_and_the_kept_candidates_are_the_interval():
    (x, y), (lower, upper) = simulation.sample(), simulation.interval()
    for candidate in range(simulation.LONGEST + 1):
        refit, xs, ys = simulation.refit(candidate), np.r_[x, simulation.NEW_X], np.r_[y, candidate]
        line = np.polyfit(xs, ys, 1)
        errors = np.abs(ys - np.polyval(line, xs))
        assert refit.accepted == (lower <= candidate <= upper)
        np.testing.assert_allclose(refit.scores, errors / errors.mean())
        np.testing.assert_allclose(refit.line, np.polyval(line, simulation.LINE_X))


def test_bisection_closes_in_on_the_upper_limit():
    brackets, upper = (
        np.array([step.bracket for step in simulation.bisection()]),
        simulation.interval()[1],
    )
    assert len(brackets) == 13  # links hold steps up to this one
    assert ((brackets[:, 0] <= upper) & (upper < brackets[:, 1])).all()
    assert simulation.bisection()[-1].refit.candidate == pytest.approx(upper, abs=0.01)


def test_the_line_moves_by_the_share_in_the_formulas():
    Z, z = np.c_[np.ones(simulation.ROWS), simulation.sample().x], np.array([1, simulation.NEW_X])
    A = np.linalg.inv(Z.T @ Z)
    B = A - np.outer(A @ z, z @ A) / (1 + z @ A @ z)
    assert simulation.pull() == pytest.approx(z @ B @ z)
    assert 0 < simulation.pull() < 0.25


@pytest.mark.parametrize("first", [8, 9, 10])
def test_one_outlier_stays_outside_the_interval_and_two_stretch_it_both_ways(first):
    x, y = simulation.sample()
    late = np.where(np.arange(simulation.ROWS) == first, 90, y)
    one = simulation.interval(Sample(x, late))
    assert simulation.interval()[1] < one[1] < 75
    for second in set(range(simulation.ROWS)) - {first}:
        two = simulation.interval(
            Sample(x, np.where(np.arange(simulation.ROWS) == second, 90, late))
        )
        assert np.ptp(two) > 2 * np.ptp(one)
        assert two[0] < one[0]
