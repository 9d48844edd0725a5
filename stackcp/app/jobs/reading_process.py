"""The process that reads uploads, and the server's handle on it.

The two exchange pickles over private pipes. A user's file travels inside one, as bytes.
"""

import faulthandler
import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from stackcp.errors import InputError

# "done" and the result, "refused" and an InputError, "memory" and None, or "died" and None.
Reply = tuple[str, Any]


class Reader:
    def __init__(self) -> None:
        paths = [str(Path(__file__).resolve().parents[3]), os.environ.get("PYTHONPATH", "")]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={
                **os.environ,
                "PYTHONPATH": os.pathsep.join(filter(None, paths)),
                "OPENBLAS_NUM_THREADS": "1",  # each thread would reserve memory
            },
        )

    def ask(self, call: bytes, memory: int, seconds: float) -> Reply:
        """Blocks until there is an answer, or the process has ended."""
        assert self.process.stdin
        assert self.process.stdout
        try:
            pickle.dump((memory, seconds), self.process.stdin)
            self.process.stdin.write(call)
            self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        except MemoryError:
            return "memory", None
        except Exception:  # a reply that is cut short can fail in many ways
            return "died", None

    def _family(self) -> list[psutil.Process]:
        # In a virtual environment on Windows, python.exe only launches the real one.
        own = psutil.Process(self.process.pid)
        return [*own.children(), own] if sys.platform == "win32" else [own]

    def memory(self) -> int:
        try:
            return sum(process.memory_info().rss for process in self._family())
        except psutil.Error:
            return 0

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def kill(self) -> None:
        if self.alive:
            with suppress(psutil.Error):
                for process in self._family():
                    process.kill()
        self.process.kill()
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                assert pipe
                pipe.close()


def _end_with(server: int) -> None:
    with suppress(psutil.Error):
        parent = psutil.Process(server)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(0)


@contextmanager
def _kernel_guards(memory: int, replies: int) -> Iterator[None]:
    """What Linux can do faster than the server's watch, and without Python's lock."""
    if sys.platform != "linux":
        yield
        return
    import fcntl
    import resource

    # Twice the cap, because allocators reserve more than they use.
    most = psutil.Process().memory_info().data + 2 * memory
    before = resource.getrlimit(resource.RLIMIT_DATA)
    if before[0] == resource.RLIM_INFINITY or most < before[0]:
        resource.setrlimit(resource.RLIMIT_DATA, (most, before[1]))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a dump would put the upload on disk
    with suppress(OSError):  # in a container that runs short, this process goes first
        Path("/proc/self/oom_score_adj").write_text("1000")
    # This pipe is quiet during a call, so the fatal SIGIO can only mean that the server is gone.
    flags = fcntl.fcntl(replies, fcntl.F_GETFL)
    fcntl.fcntl(replies, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(replies, fcntl.F_SETFL, flags | os.O_ASYNC)
    try:
        yield
    finally:
        fcntl.fcntl(replies, fcntl.F_SETFL, flags)
        resource.setrlimit(resource.RLIMIT_DATA, before)


def _answer(memory: int, replies: int) -> Reply:
    function, arguments = pickle.load(sys.stdin.buffer)
    try:
        with _kernel_guards(memory, replies):
            return "done", function(*arguments)
    except InputError as error:
        return "refused", error
    except MemoryError:
        return "memory", None
    except Exception as error:
        logging.exception("A file could not be read")
        return "refused", InputError(
            f"The file could not be read ({type(error).__name__}: {error}); "
            "save the table again, as CSV."
        )


def _serve(server: int) -> None:
    # Whatever a library prints must not land among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    threading.Thread(target=_end_with, args=(server,), daemon=True).start()
    from stackcp.tables.reader import read_bytes

    read_bytes(b"a,b,c\n1.5,x,2024-01-31\n2,y,2024-02-01\n", "")  # pandas imports more on first use
    with open(os.devnull, "w") as nowhere:
        while True:
            memory, seconds = pickle.load(sys.stdin.buffer)
            # This timer needs no Python, so it also ends an orphan that is stuck in a library.
            faulthandler.dump_traceback_later(seconds + 10, exit=True, file=nowhere)
            pickle.dump(_answer(memory, replies.fileno()), replies, pickle.HIGHEST_PROTOCOL)
            replies.flush()
            faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt, pickle.UnpicklingError):
        _serve(int(sys.argv[1]))
    os._exit(0)  # the server has gone
