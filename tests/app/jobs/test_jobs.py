import gc
import time
import weakref
from functools import partial

import psutil
import pytest
from sklearn.linear_model import PoissonRegressor

from stackcp import InputError, StackedConformalRegressor
from stackcp.app.state.registry import GRACE, Visitors
from stackcp.tables.examples import EXAMPLES
from stackcp.tables.table import Table
from tests import job_work
from tests.job_work import until
from tests.samples import houses, houses_xy


def test_jobs_wait_in_a_bounded_queue_and_cancelling_kills_the_work(queue, tmp_path, monkeypatch):
    monkeypatch.setattr("stackcp.app.jobs.queue.MOST_WAITING", 2)
    first = queue.submit(partial(job_work.report_and_wait, tmp_path / "never"))
    until(lambda: first.share == 0.5)
    second, third = (queue.submit(job_work.chatter) for _ in range(2))
    assert [queue.ahead_of(job) for job in (first, second, third)] == [0, 1, 2]
    assert first.seconds_left() >= 1
    with pytest.raises(InputError, match="queue is full"):
        queue.submit(job_work.chatter)

    worker = queue.warm_up().pid
    queue.release(second)
    queue.release(first)
    assert not psutil.pid_exists(worker)
    until(lambda: third.finished)
    assert (first.result, second.result, third.result) == (None, None, 42)


def test_shared_work_runs_once_and_survives_one_owners_cancel(queue, tmp_path):
    work = partial(job_work.report_and_wait, tmp_path / "gate")
    mine, yours = (queue.submit(work, shared_as="example") for _ in range(2))
    queue.release(mine)
    (tmp_path / "gate").touch()
    until(lambda: yours.finished)
    assert yours.result
    assert mine is yours is queue.submit(work, shared_as="example")


def test_a_dead_worker_is_named_and_replaced(queue):
    dying, following = queue.submit(job_work.die), queue.submit(job_work.chatter)
    until(lambda: following.finished)
    assert "died at “CatBoost, fold 2 of 5”" in dying.error
    assert following.result == 42


def test_a_refusal_and_a_fault_are_told_and_cost_no_worker(queue):
    worker = queue.warm_up()
    refused, faulty = queue.submit(job_work.refuse), queue.submit(len)
    until(lambda: faulty.finished)
    assert refused.error == "Too few rows."
    assert faulty.error.startswith("The work failed (TypeError: ")
    assert queue.warm_up() is worker


def test_a_failing_learner_is_named():
    X, y = houses_xy()
    with pytest.raises(InputError, match=r"PoissonRegressor, .* failed \(Some value"):
        StackedConformalRegressor(["ridge", PoissonRegressor()]).fit(X, -y)


def test_an_abandoned_workspace_is_released_with_its_job(monkeypatch, queue, tmp_path):
    monkeypatch.setattr("stackcp.app.state.workspace.QUEUE", queue)
    visitors = Visitors()
    gone, here = visitors.find(None, "closed"), visitors.find("forged", "open")
    token, left, present = gone.token, gone.workspace(), here.workspace()
    for workspace in (left, present):
        workspace.use(Table(houses()))
    left.start("fit", partial(job_work.report_and_wait, tmp_path / "never"))
    job, table = left.jobs["fit"], weakref.ref(left.table)

    visitors.release_abandoned("open".__eq__, time.monotonic() + GRACE - 5)
    assert left.table is not None
    visitors.release_abandoned("open".__eq__, time.monotonic() + GRACE + 5)
    until(lambda: job.finished)
    gc.collect()
    assert table() is None
    assert present.table is not None
    assert visitors.find(token, "later").token != token


def test_only_the_real_example_is_shared(monkeypatch):
    keys = []
    monkeypatch.setattr(
        "stackcp.app.state.workspace.Workspace.start", lambda *call: keys.append(call[-1])
    )
    workspace = Visitors().find(None, "session").workspace()
    for table in (EXAMPLES["concrete"].load(), Table(houses(), example="concrete")):
        workspace.use(table)
        workspace.start_fit()
    assert [key is None for key in keys] == [False, True]
