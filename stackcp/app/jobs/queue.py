"""Jobs wait their turn for a worker, which uses every core.

A job that is much shorter than those under way starts beside them, in a worker of its own.
Background jobs run only while nothing else does, and start afresh if they had to give way.
"""

import logging
import os
import threading
import time
from collections.abc import Hashable
from functools import partial
from importlib import import_module
from typing import Any

from stackcp.app.jobs.process import Child, Pool, Progress, Work
from stackcp.errors import InputError
from stackcp.evaluation import pace

MOST_WAITING = 32
MOST_RUNNING = 3
_MOST_SHARED = 12
_LONG_JOB = 30  # seconds; a worker that has done one is replaced, to give its memory back
_UNKNOWN = 60.0  # seconds, for a job that names none
_WORKER_START = 3.0  # seconds
_SMALL_JOB = 10  # seconds; it leaves its worker lean enough to keep as a second idle one
SPARE_KEPT = 300.0  # seconds without any work, after which one idle worker is enough


def _prepare_worker() -> None:
    """Loads the learners while the visitor is still choosing."""
    for name in ("catboost", "stackcp.app.jobs.fits"):
        import_module(name)
    # Only now: on a busy machine, loading at this priority would take minutes.
    if hasattr(os, "nice"):
        os.nice(10)  # pages stay quick while a fit has every core


def _on_cluster(scheduler: str, work: Work, progress: Progress) -> Any:
    from stackcp.estimators.cluster import on_cluster

    with on_cluster(scheduler):
        return work(progress)


class Job:
    def __init__(self, work: Work, seconds: float | None = None, background: bool = False) -> None:
        self.work: Work | None = work
        self.seconds, self.background = seconds, background
        self.share, self.step = 0.0, "Starting"
        self.result: Any = None
        self.error: str | None = None
        self.finished = False
        self.owners = 1
        self.started = self._reported = self._begun = 0.0
        self.alone = True  # whether it has had the machine to itself

    @property
    def expected(self) -> float:
        return _UNKNOWN if self.seconds is None else self.seconds

    @property
    def has_reported(self) -> bool:
        return self._reported > self._begun

    def begin(self) -> None:
        self.started = self._begun = time.monotonic()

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
        # The share leaves out the levels above the learners, which the expected time counts.
        ends = max(ends, self._begun + (self.seconds or 0))
        return max(ends - time.monotonic(), 1.0)

    def outlasts(self, other: "Job") -> bool:
        """By enough to be worth a worker. An overdue job is taken to need as long again."""
        left = abs(self._begun + self.expected - time.monotonic())
        return left > 2 * other.expected + _WORKER_START


class JobQueue:
    def __init__(self, workers: Pool | None = None) -> None:
        self.scheduler: str | None = None  # the address of a Dask cluster that does the fits
        self._workers = workers or Pool(_prepare_worker)
        self._changed = threading.Condition()
        self._waiting: list[Job] = []
        self._shared: dict[Hashable, Job] = {}
        self._running: dict[Job, Child] = {}
        self._dispatcher = threading.Thread(target=self._dispatch, daemon=True, name="stackcp jobs")

    def warm_up(self) -> Child:
        """The worker that has been busy longest, or else one that is ready for the next job."""
        with self._changed:
            return next(iter(self._running.values()), None) or self._workers.spare()

    def submit(
        self,
        work: Work,
        shared_as: Hashable | None = None,
        *,
        seconds: float | None = None,
        background: bool = False,
    ) -> Job:
        """Work with the same `shared_as` is done once for all. Use it only for public data.

        `seconds` is the expected time. Later estimates are corrected by how wrong it proves.
        """
        with self._changed:
            job = self._shared.get(shared_as)
            if job and not job.error and (job.owners or job.finished):
                job.owners += 1
                job.seconds = seconds if job.seconds is None else job.seconds
                if not background:
                    self.promote(job)
            elif not background and len(self._asked_for()) >= MOST_WAITING:
                raise InputError("The server's queue is full; try again in a minute.")
            else:
                job = Job(work, seconds, background)
                self._waiting.append(job)
                if self._dispatcher.ident is None:
                    self._dispatcher.start()
                self._changed.notify()
            if shared_as is not None:
                others = [pair for pair in self._shared.items() if pair[0] != shared_as]
                self._shared = dict([*others[-_MOST_SHARED:], (shared_as, job)])
            return job

    def promote(self, job: Job) -> None:
        """Someone now waits for this job. It goes on if it has begun, or else joins the queue."""
        with self._changed:
            if job.background and job in self._waiting:
                self._waiting.remove(job)
                self._waiting.append(job)
            job.background = False
            self._changed.notify()

    def ahead_of(self, job: Job) -> int:
        with self._changed:
            if job not in self._waiting:
                return 0
            asked = self._asked_for()
            before = len(asked) if job.background else asked.index(job)
            return before + sum(not each.background for each in self._running)

    def release(self, job: Job) -> None:
        """One owner no longer wants the job. When none does, it stops."""
        with self._changed:
            job.owners -= 1
            if job.owners or job.finished:
                return
            if job in self._waiting:
                self._waiting.remove(job)
            elif worker := self._running.pop(job, None):
                worker.kill()
            self._finish(job, None, "The work was cancelled.")

    def _asked_for(self) -> list[Job]:
        return [job for job in self._waiting if not job.background]

    def _finish(self, job: Job, result: Any, error: str | None) -> None:
        job.work, job.result, job.error = None, result, error
        job.finished = True
        self._changed.notify()

    def _dispatch(self) -> None:
        with self._changed:
            while True:
                self._arrange()
                # Time alone can make a job overdue, and so let another pass it.
                was_woken = self._changed.wait(1 if self._running else SPARE_KEPT)
                if not was_woken and not self._running:
                    self._workers.shrink(1)

    def _arrange(self) -> None:
        if self._asked_for():
            for job in [each for each in self._running if each.background]:
                self._running.pop(job).kill()
                job.share, job.step = 0.0, "Starting"
                self._waiting.insert(0, job)
        while following := self._next():
            self._start(following)
        # Giving way costs a worker, and the visitor should not wait for the next to load.
        # Beside a short job, loading one would only hold that job up.
        if any(j.background and j.has_reported and j.expected > _LONG_JOB for j in self._running):
            try:
                self._workers.spare()
            except OSError:
                logging.debug("No spare worker could be started", exc_info=True)

    def _next(self) -> Job | None:
        asked = self._asked_for()
        if not self._running:
            return next(iter(asked or self._waiting), None)
        if len(self._running) >= MOST_RUNNING:
            return None
        return next((job for job in asked if all(r.outlasts(job) for r in self._running)), None)

    def _start(self, job: Job) -> None:
        self._waiting.remove(job)
        try:
            worker = self._workers.take()
        except OSError:
            logging.exception("No worker could be started")
            self._finish(job, None, "No worker process could be started; try again in a minute.")
            return
        self._running[job] = worker
        for each in self._running:
            each.alone = each.alone and len(self._running) == 1
        job.begin()
        arguments = job, job.work, worker
        threading.Thread(target=self._run, args=arguments, daemon=True, name="stackcp job").start()

    def _run(self, job: Job, work: Work, worker: Child) -> None:
        if self.scheduler:
            work = partial(_on_cluster, self.scheduler, work)
        outcome, value, seconds = worker.run(work, job.report)
        result, failure, spent = None, None, False
        if outcome == "done":
            result, spent = value, seconds > _LONG_JOB
        elif outcome == "refused":
            failure = str(value)
        elif outcome == "failed":
            failure = f"The work failed ({value}). Try other settings."
        else:
            spent = True
            failure = (
                f"The worker process died at “{job.step}”, perhaps for lack of memory. "
                "Try again with fewer rows, columns or learners."
            )
        with self._changed:
            if self._running.get(job) is not worker:  # it was cancelled, or gave way
                return
            del self._running[job]
            # One for the next fit, and a spare beside the background work that follows it.
            if spent or len(self._workers.idle) >= (2 if seconds < _SMALL_JOB else 1):
                worker.kill()
            else:
                self._workers.give_back(worker)
            self._finish(job, result, failure)
        if job.seconds and job.alone and failure is None:
            pace.learn(job.seconds, seconds)
