import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from stackcp import CQRRegressor, StackedConformalRegressor
from stackcp.course import drift, methods, quantiles, sets, uneven
from stackcp.course.methods import ADAPTIVE, CONSTANT, CQR, METHODS
from stackcp.course.one_fit import computed_once
from stackcp.course.samples import Sample
from stackcp.course.source import DELIVERIES, Source


def test_a_class_that_arrives_together_shares_one_fit():
    @computed_once
    def fit(_):
        time.sleep(0.02)  # lets the other threads in
        return object()

    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(fit, [0] * 8))) == 1


@pytest.mark.slow
def test_calibration_repairs_a_band_that_is_too_narrow_or_too_wide():
    for neighbours, way in ((10, 1), (160, -1)):
        found = [quantiles.calibrated(neighbours, 0.1, seed) for seed in range(12)]
        assert way * (0.9 - np.mean([each.raw.covered.mean() for each in found])) > 0.02
        assert way * np.mean([each.margin for each in found]) > 0
        assert np.mean([each.band.covered.mean() for each in found]) == pytest.approx(
            0.9, abs=0.015
        )


@pytest.mark.slow
def test_the_lessons_methods_are_the_packages():
    train, test = DELIVERIES.parts((300, 100), 0, uneven.through_town)
    edges = np.quantile(train.x, np.arange(1, 5) / 5, method="lower")
    fitted = methods.Methods(train, test, edges)
    stack = StackedConformalRegressor(
        list(methods.LEARNERS), n_folds=methods.FOLDS, effort="quick", cover_each=0, n_jobs=1
    )
    for method, each, model in ((ADAPTIVE, True, stack), (CQR, False, CQRRegressor(n_jobs=1))):
        expected = model.fit(train.X, train.y).predict_interval(test.X, 0.1)
        np.testing.assert_allclose(fitted.limits(method, 0.1, each), expected)


@pytest.mark.slow
def test_covering_each_zone_serves_the_centre_and_widens_it():
    fits = [uneven.fit_methods(DELIVERIES, seed) for seed in range(6)]
    for method in (CONSTANT, ADAPTIVE, CQR):
        coverage = [uneven.zones(fit.band(method, 0.1, True)).coverage for fit in fits]
        # Three standard errors, for CQR's 80 scores a zone.
        np.testing.assert_allclose(np.mean(coverage, axis=0), 0.9, atol=0.045)
    for fit in fits:
        before, after = (uneven.zones(fit.band(CONSTANT, 0.1, each)) for each in (False, True))
        assert before.coverage[2] < 0.75
        assert after.widths[2] > 1.5 * before.widths[2]


@pytest.mark.slow
@pytest.mark.parametrize("tied", [False, True])
def test_a_small_skewed_table_gives_every_picture(tied):
    rng = np.random.default_rng(0)
    x = rng.lognormal(size=150)
    x = np.minimum(np.round(3 * x), 9) * (rng.random(150) < 0.4) if tied else x
    source = Source("x", "y", "", "row", Sample(x, np.round(x + rng.lognormal(size=150))))
    fitted = uneven.fit_methods(source)
    for method in METHODS:
        for alpha, each in ((0.5, False), (0.1, True), (0.01, True)):
            band = fitted.band(method, alpha, each)
            zones = uneven.zones(band, fitted.edges, "")
            assert not np.isnan(band.curve).any()
            assert not np.isnan(zones.widths).any()
            assert zones.sizes @ zones.coverage == pytest.approx(band.covered.sum())
    assert np.isinf(fitted.limits(CONSTANT, 0.01, True)).all()


@pytest.mark.slow
@pytest.mark.parametrize("kind", drift.DRIFTS)
def test_intervals_that_keep_up_win_back_the_coverage_with_width(kind):
    for seed in range(5):
        fixed, tracked = drift.runs(kind, 5.0, seed)
        assert fixed.coverage_after < 0.75
        assert 0.88 < tracked.coverage_after < 0.96
        assert tracked.width_after > fixed.width_after
        assert drift.runs(kind, 0.0, seed).tracked.coverage_after == pytest.approx(0.9, abs=0.02)
    np.testing.assert_array_equal(
        drift.runs(kind, 5.0).fixed.covered[drift.BEFORE :], drift.drifted(kind, 5.0).covered
    )


@pytest.mark.slow
def test_a_clear_order_keeps_one_label_and_a_doubtful_one_two():
    assert (sets.one_order(12, 30) > 0.1).tolist() == [True, False, False]
    assert (sets.one_order(16, 30) > 0.1).tolist() == [True, True, False]
