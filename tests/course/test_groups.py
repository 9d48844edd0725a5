import numpy as np
import pytest

from stackcp.course.groups import simulation
from stackcp.course.shared.methods import CONSTANT, METHODS
from stackcp.course.shared.samples import Sample
from stackcp.course.shared.source import Source


@pytest.mark.slow
def test_only_methods_that_learn_the_noise_serve_the_noisy_zone():
    bands = [simulation.delivery_band(method, 0.1) for method in METHODS]
    assert all(0.87 < band.covered.mean() < 0.93 for band in bands)
    constant, paper, adaptive, cqr = (simulation.zones(band).coverage.min() for band in bands)
    assert max(constant, paper) < 0.75
    # Over samples the noisy zone gets 89%, give or take 3; the lesson's sample is a poor one.
    assert min(adaptive, cqr) > 0.8


@pytest.mark.slow
def test_covering_each_zone_serves_the_centre_and_widens_it():
    before, after = (
        simulation.zones(simulation.delivery_band(CONSTANT, 0.1, each)) for each in (False, True)
    )
    assert before.coverage[2] < 0.75 < after.coverage[2]
    assert after.widths[2] > 1.5 * before.widths[2]


@pytest.mark.slow
@pytest.mark.parametrize("tied", [False, True])
def test_a_small_skewed_table_gives_every_picture(tied):
    rng = np.random.default_rng(0)
    x = rng.lognormal(size=150)
    x = np.minimum(np.round(3 * x), 9) * (rng.random(150) < 0.4) if tied else x
    source = Source("x", "y", "", "row", Sample(x, np.round(x + rng.lognormal(size=150))))
    fitted = simulation.fit_methods(source)
    for method in METHODS:
        for alpha, each in ((0.5, False), (0.1, True), (0.01, True)):
            band = fitted.band(method, alpha, each)
            zones = simulation.zones(band, fitted.edges, "")
            assert not np.isnan(band.curve).any()
            assert not np.isnan(zones.widths).any()
            assert zones.sizes @ zones.coverage == pytest.approx(band.covered.sum())
    assert np.isinf(fitted.limits(CONSTANT, 0.01, True)).all()
