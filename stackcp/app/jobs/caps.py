"""What a child process does to keep itself within its caps. Its parent watches it too."""

import faulthandler
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Caps(NamedTuple):
    memory: int  # bytes
    seconds: float


@contextmanager
def _kernel_guards(memory: int, replies: int) -> Iterator[None]:
    """What Linux can do faster than the parent's watch, and without Python's lock."""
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
    # This pipe is quiet during a call, so the fatal SIGIO can only mean that the parent is gone.
    flags = fcntl.fcntl(replies, fcntl.F_GETFL)
    fcntl.fcntl(replies, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(replies, fcntl.F_SETFL, flags | os.O_ASYNC)
    try:
        yield
    finally:
        fcntl.fcntl(replies, fcntl.F_SETFL, flags)
        resource.setrlimit(resource.RLIMIT_DATA, before)


@contextmanager
def enforced(caps: Caps, replies: int) -> Iterator[None]:
    """`replies` is the descriptor of the pipe to the parent."""
    with open(os.devnull, "w") as nowhere:
        # This timer needs no Python, so it also ends an orphan that is stuck in a library.
        faulthandler.dump_traceback_later(caps.seconds + 10, exit=True, file=nowhere)
        try:
            with _kernel_guards(caps.memory, replies):
                yield
        finally:
            faulthandler.cancel_dump_traceback_later()
