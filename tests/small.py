"""The quick effort with a tenth of its trees, for tests whose point is not accuracy."""

from contextlib import contextmanager
from dataclasses import replace
from unittest import mock

from stackcp.estimators import cqr
from stackcp.estimators.learners.catalogue import EFFORTS
from stackcp.estimators.learners.kernel import KernelBudget


@contextmanager
def small_effort():
    small = replace(EFFORTS["quick"], trees=8, boosting_rounds=24, kernel=KernelBudget(3, 48, 200))
    with mock.patch.dict(EFFORTS, quick=small), mock.patch.object(cqr, "_PILOT_TREES", 3):
        yield
