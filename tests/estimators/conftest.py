import numpy as np
import pytest

from stackcp.estimators import cqr
from tests.small import small_effort


@pytest.fixture
def small_learners(monkeypatch):
    """CQR's forest shrinks too, which only a test that saves no file can allow."""
    monkeypatch.setattr(cqr, "_TREES", 21)
    monkeypatch.setattr(cqr, "_LEVELS", np.linspace(0, 1, 21).tolist())
    with small_effort():
        yield
