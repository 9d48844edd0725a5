"""The process that runs jobs. Killing it cancels a fit at once, and frees all its memory.

The server and the worker exchange pickles over private pipes. No user's file is ever one.
"""

import logging
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from stackcp.errors import InputError

# As in `models.parallel`, which would bring scikit-learn to pages that need none.
Progress = Callable[[float, float, str], None]
Work = Callable[[Progress], Any]


def _send(stream: IO[bytes], message: object) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


class WorkerDied(Exception):
    pass


class Worker:
    """The server's handle on the process."""

    def __init__(self) -> None:
        paths = [str(Path(__file__).resolve().parents[3]), os.environ.get("PYTHONPATH", "")]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))},
        )
        self.seconds = 0.0  # that the last work took, without the start of the process

    def run(self, work: Work, progress: Progress) -> Any:
        assert self.process.stdin
        assert self.process.stdout
        try:
            _send(self.process.stdin, work)
            while (message := pickle.load(self.process.stdout))[0] == "progress":
                progress(*message[1])
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            raise WorkerDied from error
        self.seconds = message[2]
        if message[0] == "failed":
            raise InputError(message[1])
        return message[1]

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


def _serve() -> None:
    # Whatever a library prints must not land among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    import catboost  # noqa: F401 (loaded while the visitor is still choosing)

    import stackcp.diagnostics.precompute
    import stackcp.evaluation.run  # noqa: F401
    from stackcp.estimators.cluster import SCHEDULER_VARIABLE, on_cluster

    # Only now: on a busy machine, loading at this priority would take minutes.
    if hasattr(os, "nice"):
        os.nice(10)  # pages stay quick while a fit has every core

    def report(done: float, total: float, step: str) -> None:
        try:
            _send(replies, ("progress", (done, total, step)))
        except BrokenPipeError:  # the server has gone; unwinding would make joblib complain
            os._exit(0)

    def answer(work: Work) -> tuple[str, Any]:
        try:
            with on_cluster(os.environ.get(SCHEDULER_VARIABLE)):
                return "done", work(report)
        except InputError as error:
            return "failed", str(error)
        except Exception as error:
            logging.exception("A job failed")
            return (
                "failed",
                f"The work failed ({type(error).__name__}: {error}). Try other settings.",
            )

    def timed(work: Work) -> tuple[str, Any, float]:
        started = time.monotonic()
        return *answer(work), time.monotonic() - started

    while True:
        _send(replies, timed(pickle.load(sys.stdin.buffer)))


if __name__ == "__main__":
    try:
        _serve()
    except (EOFError, BrokenPipeError, KeyboardInterrupt, pickle.UnpicklingError):  # no server
        os._exit(0)
