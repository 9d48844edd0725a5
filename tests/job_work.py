"""Work for the job tests. A worker process imports it by name."""

import os
import time


def report_and_wait(gate, progress):
    progress(1, 2, "Waiting at the gate")
    while not gate.exists():
        time.sleep(0.02)
    return os.getpid()


def die(progress):
    progress(0, 1, "CatBoost, fold 2 of 5")
    os._exit(1)


def chatter(progress):
    print("noise on standard output", flush=True)
    return 42


def until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
