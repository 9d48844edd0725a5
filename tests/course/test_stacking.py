import numpy as np
import pytest

from stackcp.course.stacking import simulation
from tests.course.samples import awkward_source


def test_the_table_of_folds_holds_predictions_from_the_other_folds():
    (x, y), folds, predictions, *_ = simulation.out_of_fold_matrix(awkward_source())
    for fold in range(simulation.FOLDS):
        own = folds == fold
        line = np.polyval(np.polyfit(x[~own], y[~own], 1), x[own])
        np.testing.assert_allclose(predictions[own, 0], line)


def test_in_sample_predictions_break_coverage():
    assert 0.87 < simulation.stacked_band(False).covered.mean() < 0.93
    assert simulation.stacked_band(True).covered.mean() < 0.8


@pytest.mark.slow
def test_a_stack_is_narrower_than_a_split_with_few_rows(monkeypatch):
    monkeypatch.setattr(simulation, "SIZES", simulation.SIZES[:2])
    monkeypatch.setattr(simulation, "REPEATS", 24)
    found = simulation.small_samples(lambda *_: None)
    savings = found.widths[:, 1] - found.widths[:, 0]
    assert (savings > 0).all()
    assert savings[0] == np.inf
    assert (found.coverages > 0.83).all()  # four standard errors below the target
