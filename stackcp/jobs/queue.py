"""Jobs wait their turn for one worker, which uses every core."""

import logging
import threading
import time
from collections import deque
from collections.abc import Hashable
from typing import Any

from stackcp.errors import InputError
from stackcp.jobs.worker import Work, Worker, WorkerDied

MOST_WAITING = 32
_MOST_SHARED = 12
_LONG_JOB = 30  # seconds; a worker that has done one is replaced, to give its memory back


class Job:
    def __init__(self, work: Work) -> None:
        self.work: Work | None = work
        self.share, self.step = 0.0, "Starting"
        self.result: Any = None
        self.error: str | None = None
        self.finished = False
        self.owners = 1
        self.started = self._reported = 0.0

    def report(self, done: float, total: float, step: str) -> None:
        share = min(done / total, 1.0)
        if share < self.share:  # a new stage
            self.started = time.monotonic()
        self.share, self.step, self._reported = share, step, time.monotonic()

    def seconds_left(self) -> float | None:
        """At the pace so far; None while there is too little to go by."""
        if self.share < 0.05:
            return None
        ends = self.started + (self._reported - self.started) / self.share
        return max(ends - time.monotonic(), 1.0)


class JobQueue:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: deque[Job] = deque()
        self._shared: dict[Hashable, Job] = {}
        self._running: Job | None = None
        self._worker: Worker | None = None
        threading.Thread(target=self._dispatch, daemon=True, name="stackcp jobs").start()

    def warm_up(self) -> Worker:
        with self._changed:
            if self._worker is None or self._worker.process.poll() is not None:
                self._worker = Worker()
            return self._worker

    def promote(self, job: Job) -> None:
        """Someone now waits for this job."""

    def submit(
        self,
        work: Work,
        shared_as: Hashable | None = None,
        *,
        seconds: float | None = None,
        background: bool = False,
    ) -> Job:
        """Work with the same `shared_as` is done once for all. Use it only for public data."""
        with self._changed:
            known = self._shared.get(shared_as)
            if known and not known.error and (known.owners or known.finished):
                known.owners += 1
                return known
            if len(self._waiting) >= MOST_WAITING:
                raise InputError("The server's queue is full; try again in a minute.")
            job = Job(work)
            if shared_as is not None:
                self._shared = dict([*list(self._shared.items())[-_MOST_SHARED:], (shared_as, job)])
            self._waiting.append(job)
            self._changed.notify()
            return job

    def ahead_of(self, job: Job) -> int:
        with self._changed:
            return self._waiting.index(job) + bool(self._running) if job in self._waiting else 0

    def release(self, job: Job) -> None:
        """One owner no longer wants the job. When none does, it stops."""
        with self._changed:
            job.owners -= 1
            if job.owners or job.finished:
                return
            job.error = "The work was cancelled."
            if job in self._waiting:
                self._waiting.remove(job)
                job.work, job.finished = None, True
            elif self._worker:
                self._worker.kill()

    def _dispatch(self) -> None:
        while True:
            self._run_next()

    def _run_next(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting)
            job = self._running = self._waiting.popleft()
            job.started = time.monotonic()
        worker, spent = None, False
        try:
            with self._changed:
                work, worker = None if job.error else job.work, self.warm_up()
            job.result = worker.run(work, job.report) if work else None
            spent = time.monotonic() - job.started > _LONG_JOB
        except InputError as error:
            job.error = str(error)
        except Exception as error:
            if not isinstance(error, WorkerDied):
                logging.exception("A job failed")
            spent = True
            job.error = job.error or (
                f"The worker process died at “{job.step}”, perhaps for lack of memory. "
                "Try again with fewer rows, columns or learners."
            )
        with self._changed:
            if spent and worker:
                worker.kill()
            job.work, job.finished, self._running = None, True, None
