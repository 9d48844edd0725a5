"""A real Dask cluster on loopback."""

import os

import psutil
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal

from stackcp.cli import main
from stackcp.estimators.cluster import on_cluster
from stackcp.evaluation.run import run
from stackcp.evaluation.settings import default_settings
from stackcp.storage.arrays import to_arrays
from stackcp.tables.table import Table
from tests import job_work
from tests.browser.driver import free_port
from tests.samples import houses

pytestmark = pytest.mark.slow


def test_results_equal_the_local_ones_though_a_worker_is_killed():
    table = Table(houses())
    settings = default_settings(table).changed(n_folds=3)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        LocalCluster(n_workers=2, **options) as cluster,
        Client(cluster, set_as_default=False) as watcher,
    ):
        workers = [each.pid for each in cluster.workers.values()]

        def kill_one(done, total, step):
            if done and len(workers) == 2:
                psutil.Process(workers.pop()).kill()

        with on_cluster(cluster.scheduler_address):
            remote = run(table, settings, kill_one)
        assert len(workers) == 1
        assert sum(watcher.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 5
    here, there = (
        to_arrays(analysis.trials[0].split, analysis.trials[0].evidence)
        for analysis in (run(table, settings), remote)
    )
    for name, local in here.items():
        assert_array_equal(there[name], local)


def test_the_queue_sends_its_jobs_to_its_scheduler(queue):
    options = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://"}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster:
        queue.scheduler = cluster.scheduler_address
        job = queue.submit(job_work.process_that_joblib_uses)
        job_work.until(lambda: job.finished)
    assert (job.result, job.error) == (os.getpid(), None)


@pytest.mark.parametrize("command", ["evaluate", "app"])
def test_an_unreachable_scheduler_is_named(command, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("stackcp.estimators.cluster._PATIENCE", 0.3)
    houses().to_csv(tmp_path / "h.csv", index=False)
    words = {"evaluate": [str(tmp_path / "h.csv"), "--target", "price"], "app": []}[command]
    address = f"tcp://127.0.0.1:{free_port()}"
    assert main([command, *words, "--scheduler", address]) == 2
    assert f"No Dask scheduler answers at {address}" in capsys.readouterr().err
