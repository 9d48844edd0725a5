import numpy as np
import pytest

from stackcp.course.drift import simulation


@pytest.mark.parametrize("kind", simulation.DRIFTS)
def test_drift_lowers_coverage_without_widening_intervals(kind):
    curve = simulation.drift_curve(kind)
    assert 0.87 < curve[0] < 0.93
    assert curve[-1] < 0.75
    assert simulation.drifted(kind, 5.0).width < 1.15 * simulation.drifted(kind, 0.0).width


@pytest.mark.slow
@pytest.mark.parametrize("kind", simulation.DRIFTS)
def test_intervals_that_keep_up_win_back_the_coverage_with_width(kind):
    for seed in range(1, 3):
        fixed, tracked = simulation.streams(kind, 5.0, seed)
        assert fixed.coverage_after < 0.75
        assert 0.88 < tracked.coverage_after < 0.97  # 0.95 when outcomes only rise
        assert tracked.width_after > fixed.width_after
        assert simulation.streams(kind, 0.0, seed).tracked.coverage_after == pytest.approx(
            0.9, abs=0.02
        )
    np.testing.assert_array_equal(
        simulation.streams(kind, 5.0).fixed.covered[simulation.BEFORE :],
        simulation.drifted(kind, 5.0).covered,
    )
