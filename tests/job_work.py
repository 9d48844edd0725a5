"""Work for the job tests. A worker process imports it by name."""

import os
import time
from contextlib import contextmanager

from stackcp.app.jobs.process import Pool
from stackcp.errors import InputError


def prepare_nothing():
    pass


@contextmanager
def bare_queue():
    """Its workers load no learners, and so start at once."""
    from stackcp.app.jobs.queue import JobQueue

    workers = Pool(prepare_nothing)
    yield JobQueue(workers)
    workers.shrink(0)


def report_and_wait(gate, progress):
    progress(1, 2, "Waiting at the gate")
    while not gate.exists():
        time.sleep(0.02)
    return os.getpid()


def die(progress):
    progress(0, 1, "CatBoost, fold 2 of 5")
    os._exit(1)


def refuse(progress):
    raise InputError("Too few rows.")


def process_that_joblib_uses(progress):
    from joblib import Parallel, delayed

    return Parallel(n_jobs=2)([delayed(os.getpid)()])[0]


def chatter(progress):
    print("noise on standard output", flush=True)
    return 42


def until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
