import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from sklearn.linear_model import Ridge
from threadpoolctl import threadpool_info, threadpool_limits

from stackcp import StackedConformalRegressor


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def test_fits_that_overlap_leave_the_process_as_they_found_it():
    """The first fit starts first and ends first, which undoes nested restoring."""
    first_in, second_in, first_out = (threading.Event() for _ in range(3))
    during = []

    def fit(arrived, awaited):
        class Waiting(Ridge):
            def fit(self, X, y):
                arrived.set()
                assert awaited.wait(120)
                during.append(blas_threads())
                return super().fit(X, y)

        X = np.random.default_rng(0).normal(size=(40, 2))
        StackedConformalRegressor([Waiting()], 2, n_jobs=1).fit(X, X[:, 0] + X[:, 1] ** 3)

    with threadpool_limits(2, "blas"), ThreadPoolExecutor(2) as pool:
        before = blas_threads(), list(warnings.filters)
        first = pool.submit(fit, first_in, second_in)
        assert first_in.wait(120)
        second = pool.submit(fit, second_in, first_out)
        first.result()
        first_out.set()
        second.result()
        assert (blas_threads(), warnings.filters) == before
    assert set().union(*during) == {1}
