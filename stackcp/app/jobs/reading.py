"""Uploads are read in processes of their own, under caps on memory and time, beside any fit."""

import atexit
import io
import pickle
import threading
import time
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeVar

import psutil

from stackcp.app.jobs.reading_process import Reader, Reply
from stackcp.errors import InputError
from stackcp.tables.options import ReadOptions

if TYPE_CHECKING:  # pandas is not needed to start a reader
    from stackcp.tables.table import Table

Value = TypeVar("Value")

_MB, _GB = 2**20, 2**30
_MOST_READERS = 4
_MOST_LARGE_READERS = 2  # so that small files never queue behind large ones
_LARGE_FILE = 5 * _MB
_MOST_KEPT_MEMORY = 300 * _MB  # a reader that has grown beyond this is replaced
_SLOW_SECONDS = 2.0
_LOOK_SECONDS = 0.02
_MOST_WAIT_SECONDS = 300.0

_SMALLER = "save only the table, or a sample of its rows, as CSV or Parquet"
_BUSY = "The server is busy reading other files; upload this one again in a minute."


def shared_memory() -> int:
    """What all readers together may use."""
    return min(8 * _GB, max(psutil.virtual_memory().total // 2, 2 * _GB))


def caps(size: int) -> tuple[int, float]:
    """The bytes of memory and the seconds that a file of this size may take."""
    return min(2 * _GB + 100 * size, shared_memory()), 120 + 6 * size / _MB


class _Pool:
    def __init__(self) -> None:
        self.idle: list[Reader] = []
        self.busy: set[Reader] = set()
        self._callers = 0
        self._lock = threading.RLock()
        self._turns = threading.Semaphore(_MOST_READERS)
        self._large_turns = threading.Semaphore(_MOST_LARGE_READERS)

    def warm_up(self) -> None:
        with self._lock, suppress(OSError):  # the next upload reports it
            self.idle = [reader for reader in self.idle if reader.alive]
            if not self.idle and len(self.busy) < _MOST_READERS:
                self.idle.append(Reader())

    @contextmanager
    def lend(self, is_large: bool) -> Iterator[Reader]:
        with ExitStack() as afterwards:
            with self._lock:
                self._callers += 1
            afterwards.callback(self._leave)
            for turns in [self._large_turns] * is_large + [self._turns]:
                if not turns.acquire(timeout=_MOST_WAIT_SECONDS):
                    raise InputError(_BUSY)
                afterwards.callback(turns.release)
            reader = self._take()
            afterwards.callback(self._give_back, reader)
            yield reader

    def _take(self) -> Reader:
        with self._lock:
            self.warm_up()
            if not self.idle:
                raise InputError(
                    "The server could not start a process to read the file; close other "
                    "programs, and upload it again."
                )
            self.busy.add(reader := self.idle.pop(0))
            return reader

    def _give_back(self, reader: Reader) -> None:
        with self._lock:
            self.busy.discard(reader)
            if reader.alive:
                self.idle.insert(0, reader)

    def _leave(self) -> None:
        """One reader stays, and one for each caller that is still waiting."""
        with self._lock:
            self._callers -= 1
            kept = max(1, self._callers - len(self.busy))
            self.idle, spare = self.idle[:kept], self.idle[kept:]
            self.warm_up()
        for reader in spare:
            reader.kill()

    def crowds_out(self, reader: Reader) -> bool:
        """Whether the readers together use too much memory, and this one uses the most."""
        with self._lock:
            used = {other: other.memory() for other in self.busy}
        return sum(used.values()) > shared_memory() and used.get(reader) == max(used.values())

    def close(self) -> None:
        with self._lock:
            readers, self.idle = [*self.idle, *self.busy], []
        for reader in readers:
            reader.kill()


_POOL = _Pool()
atexit.register(_POOL.close)


def warm_up_reader() -> None:
    """Have a reader ready, so that the next upload waits for no imports. Returns at once."""
    _POOL.warm_up()


def _watched(reader: Reader, call: bytes, memory: int, seconds: float) -> Reply:
    """The reader's reply, or the cap that it broke. Not every system can enforce one itself."""
    replies: list[Reply] = []
    asking = threading.Thread(
        target=lambda: replies.append(reader.ask(call, memory, seconds)), daemon=True
    )
    started, has_spare = time.monotonic(), False
    asking.start()
    while True:
        asking.join(_LOOK_SECONDS)
        if replies:
            return replies.pop()
        if reader.memory() > memory:
            return "memory", None
        if _POOL.crowds_out(reader):
            return "crowded", None
        if (taken := time.monotonic() - started) > seconds:
            return "time", None
        if taken > _SLOW_SECONDS and not has_spare:
            has_spare = True
            _POOL.warm_up()


def _claimed_size(argument: object) -> int:
    """What a small archive says that it holds. One that packs very well needs larger caps."""
    if not isinstance(argument, bytes) or len(argument) > _LARGE_FILE:
        return 0
    if argument.startswith(b"\x1f\x8b"):
        return int.from_bytes(argument[-4:], "little")
    if argument.startswith(b"PK"):
        with suppress(Exception):  # the reader will name the damage
            members = zipfile.ZipFile(io.BytesIO(argument)).infolist()
            return sum(member.file_size for member in members)
    return 0


def capped(function: Callable[..., Value], *arguments: Any) -> Value:
    """`function(*arguments)` in a reader. The caps grow with the size of the arguments."""
    call = pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL)
    size = max([len(call), *(min(_claimed_size(given), _GB) // 10 for given in arguments)])
    (memory, seconds), is_large = caps(size), size > _LARGE_FILE
    with _POOL.lend(is_large) as reader:
        outcome = "died"
        try:
            outcome, value = _watched(reader, call, memory, seconds)
        finally:
            # Only the end of a process is sure to give its memory back.
            answered = outcome in ("done", "refused")
            if not answered or is_large or reader.memory() > _MOST_KEPT_MEMORY:
                reader.kill()
    if outcome == "done":
        return value
    if outcome == "refused":
        raise value
    raise InputError(
        {
            "memory": f"Reading the file took more than {memory / _GB:.1f} GB of memory, and was "
            f"stopped; {_SMALLER}.",
            "time": f"Reading the file took more than {seconds:,.0f} seconds, and was stopped; "
            f"{_SMALLER}.",
            "died": "The process that read the file crashed, perhaps for lack of memory; upload "
            f"it again, or {_SMALLER}.",
            "crowded": _BUSY,
        }[outcome]
    )


def read_capped(
    content: bytes,
    name: str,
    options: ReadOptions | None = None,
    expected: Mapping[str, str] | None = None,
) -> "Table":
    """As `read_bytes`, but no file can take the server down."""
    from stackcp.tables.reader import read_bytes

    return capped(read_bytes, content, name, options, expected)
