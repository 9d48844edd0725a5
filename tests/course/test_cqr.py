import numpy as np
import pytest

from stackcp.course.cqr import simulation


@pytest.mark.slow
def test_calibration_repairs_a_band_that_is_too_narrow_or_too_wide():
    for neighbours, way in ((10, 1), (160, -1)):
        found = [simulation.calibrated(neighbours, 0.1, seed) for seed in range(12)]
        assert way * (0.9 - np.mean([each.raw.covered.mean() for each in found])) > 0.02
        assert way * np.mean([each.margin for each in found]) > 0
        assert np.mean([each.band.covered.mean() for each in found]) == pytest.approx(
            0.9, abs=0.015
        )
