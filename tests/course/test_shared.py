import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from stackcp import CQRRegressor, StackedConformalRegressor
from stackcp.course.groups.simulation import through_town
from stackcp.course.shared import methods
from stackcp.course.shared.caching import computed_once
from stackcp.course.shared.methods import ADAPTIVE, CQR
from stackcp.course.shared.source import DELIVERIES


def test_a_class_that_arrives_together_shares_one_fit():
    @computed_once
    def fit(_):
        time.sleep(0.02)  # lets the other threads in
        return object()

    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(fit, [0] * 8))) == 1


@pytest.mark.slow
def test_the_lessons_methods_are_the_packages():
    train, test = DELIVERIES.parts((300, 100), 0, through_town)
    edges = np.quantile(train.x, np.arange(1, 5) / 5, method="lower")
    fitted = methods.Methods(train, test, edges)
    stack = StackedConformalRegressor(
        list(methods.LEARNERS), n_folds=methods.FOLDS, effort="quick", cover_each=0, n_jobs=1
    )
    for method, each, model in ((ADAPTIVE, True, stack), (CQR, False, CQRRegressor(n_jobs=1))):
        expected = model.fit(train.X, train.y).predict_interval(test.X, 0.1)
        np.testing.assert_allclose(fitted.limits(method, 0.1, each), expected)
