from collections import deque

import pytest

from stackcp.evaluation import pace
from stackcp.evaluation.duration import run_seconds
from stackcp.evaluation.run import prepare
from stackcp.evaluation.settings import default_settings
from stackcp.tables.table import Table
from tests.samples import houses


@pytest.fixture
def turns(monkeypatch):
    monkeypatch.setattr(pace, "_paces", deque(maxlen=4))
    table = Table(houses())
    return prepare(table, default_settings(table, "price"))


def test_reused_fits_shorten_the_estimate(turns):
    nothing, one = run_seconds(turns, [], False), run_seconds(turns, ["catboost"], False)
    assert 0 < nothing < one < run_seconds(turns, rivals=False) < run_seconds(turns)


def test_the_estimate_moves_towards_the_time_that_jobs_took(turns):
    first = run_seconds(turns)
    pace.learn(0.1, 1.0)  # too short to go by
    assert run_seconds(turns) == first
    for _ in range(6):
        pace.learn(100 * run_seconds(turns), 300 * first)
    assert 2.3 * first < run_seconds(turns) < 3.3 * first
