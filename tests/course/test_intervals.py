import numpy as np

from stackcp.course.intervals import simulation
from stackcp.course.shared.models import MODELS
from tests.course.samples import awkward_source


def test_own_bars_miss_too_often_and_a_useless_model_pays_in_width():
    bands = {model: simulation.error_bars(model, 0.1, seed=1) for model in MODELS}
    assert bands["Overfitted"][0].covered.mean() < 0.8
    assert all(0.87 < conformal.covered.mean() < 0.93 for _, conformal in bands.values())
    assert bands["Useless"][1].width > 2 * bands["Sensible"][1].width


def test_a_small_awkward_table_keeps_the_promise_on_average():
    source = awkward_source()
    bands = [simulation.error_bars("Overfitted", 0.1, seed, source)[1] for seed in range(80)]
    # 50 calibration rows give 46 in 51, or more with ties. The mean's standard error is 0.007.
    assert 0.875 < np.mean([band.covered.mean() for band in bands]) < 0.95
