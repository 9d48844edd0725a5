"""Child processes, which do the fits and read the uploads.

Killing one cancels its work at once, and frees all its memory. Parent and child exchange pickles
over private pipes. A user's file travels inside one, as bytes.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import IO, Any, Literal, NamedTuple

import psutil

from stackcp.app.jobs.caps import Caps, enforced
from stackcp.errors import InputError

# As in `estimators.parallel`, which would bring scikit-learn to pages that need none.
Progress = Callable[[float, float, str], None]
Work = Callable[[Progress], Any]

# The child's first lines. They import nothing before the parent's search path is in place.
_START = (
    "import sys; sys.path[:] = dict.fromkeys(sys.argv[2:] + sys.path); "
    f"from {__name__} import serve; serve(int(sys.argv[1]))"
)


class Reply(NamedTuple):
    # "done" has the result, "refused" an InputError, and "failed" the text of any other error.
    outcome: Literal["done", "refused", "failed", "out of memory", "died"]
    value: Any = None
    seconds: float = 0.0  # that the work took, without the start of the process


def _search_path() -> list[str]:
    """This process's own, but without the current folder, unless stackcp itself lies there."""
    home = Path(__file__).resolve().parents[3]
    folders = [*(Path(entry).resolve() for entry in sys.path), home]
    return [str(folder) for folder in folders if folder == home or folder != Path().resolve()]


def _send(stream: IO[bytes], message: object) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


def _family(pid: int) -> list[psutil.Process]:
    # In a virtual environment on Windows, python.exe only launches the real one.
    own = psutil.Process(pid)
    return [*own.children(), own] if sys.platform == "win32" else [own]


def _kill(process: "subprocess.Popen[bytes]") -> None:
    if process.poll() is None:
        with suppress(psutil.Error):
            for member in _family(process.pid):
                member.kill()
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()


class Child:
    """The parent's handle on one process, which calls `prepare` and then waits for work."""

    def __init__(self, prepare: Callable[[], object], environment: Mapping[str, str]) -> None:
        self._process = process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, str(os.getpid()), *_search_path()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **environment},
        )
        weakref.finalize(self, _kill, process)  # also when the parent exits
        assert process.stdin
        assert process.stdout
        self.pid, self._requests, self._replies = process.pid, process.stdin, process.stdout
        _send(self._requests, prepare)

    def run(self, work: Work, progress: Progress | None = None, caps: Caps | None = None) -> Reply:
        """Blocks until there is a reply, or the process has ended. Capped work must not report."""
        try:
            _send(self._requests, (work, caps))
            while not isinstance(message := pickle.load(self._replies), Reply):
                if progress:
                    progress(*message)
        except MemoryError:
            return Reply("out of memory")
        except Exception as error:  # a reply that is cut short can fail in many ways
            is_cut_off = isinstance(error, EOFError | OSError | pickle.UnpicklingError)
            if self.alive and not is_cut_off:
                logging.exception("Work could not be passed to a process, or back")
            return Reply("died")
        return message

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def memory(self) -> int:
        try:
            return sum(member.memory_info().rss for member in _family(self.pid))
        except psutil.Error:
            return 0

    def kill(self) -> None:
        _kill(self._process)


class Pool:
    """Idle children that are prepared alike, so that work waits for no imports.

    Its owner holds a lock while using it. `spare` and `take` raise OSError if none can start.
    """

    def __init__(self, prepare: Callable[[], object], **environment: str) -> None:
        self._prepare, self._environment = prepare, environment
        self.idle: list[Child] = []  # the last goes next

    def spare(self) -> Child:
        self.idle = [child for child in self.idle if child.alive]
        if not self.idle:
            self.idle.append(Child(self._prepare, self._environment))
        return self.idle[-1]

    def take(self) -> Child:
        self.spare()
        return self.idle.pop()

    def give_back(self, child: Child) -> None:
        if child.alive:
            self.idle.append(child)

    def shrink(self, size: int) -> None:
        while len(self.idle) > size:
            self.idle.pop(0).kill()


def _end_with(parent_id: int) -> None:
    with suppress(psutil.Error):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(0)


def _answer(replies: IO[bytes]) -> Reply:
    def report(done: float, total: float, step: str) -> None:
        try:
            _send(replies, (done, total, step))
        except BrokenPipeError:  # the parent has gone; unwinding would make joblib complain
            os._exit(0)

    work, caps = pickle.load(sys.stdin.buffer)
    started = time.monotonic()
    try:
        with enforced(caps, replies.fileno()) if caps else nullcontext():
            reply = Reply("done", work(report))
    except InputError as error:
        reply = Reply("refused", error)
    except MemoryError:
        reply = Reply("out of memory")
    except Exception as error:
        logging.exception("The work failed")
        reply = Reply("failed", f"{type(error).__name__}: {error}")
    return reply._replace(seconds=time.monotonic() - started)


def serve(parent_id: int) -> None:
    """The life of a child."""
    # Whatever a library prints must not land among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    threading.Thread(target=_end_with, args=(parent_id,), daemon=True).start()
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt, pickle.UnpicklingError):
        prepare = pickle.load(sys.stdin.buffer)
        prepare()
        while True:
            _send(replies, _answer(replies))
    os._exit(0)  # the parent has gone
