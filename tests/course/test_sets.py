import numpy as np
import pytest

from stackcp.course.sets import simulation


def test_a_rare_class_is_neglected_until_each_class_is_covered():
    overall, each = simulation.set_map(0.1, by_class=False), simulation.set_map(0.1, by_class=True)
    assert 0.87 < overall.covered.mean() < 0.93
    assert overall.coverage_by_kind[-1] < 0.7
    assert each.coverage_by_kind.min() > 0.84
    assert each.sets.sum() > overall.sets.sum()
    between, far = np.abs(overall.points[:, 0]) < 0.2, np.abs(overall.points[:, 0]) > 2
    assert overall.sets[between].mean() > 1.5 * overall.sets[far].mean()


@pytest.mark.slow
def test_a_clear_order_keeps_one_label_and_a_doubtful_one_two():
    assert (simulation.one_order(12, 30) > 0.1).tolist() == [True, False, False]
    assert (simulation.one_order(16, 30) > 0.1).tolist() == [True, True, False]
