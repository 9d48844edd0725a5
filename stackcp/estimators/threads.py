"""One core for each fit, and no warnings that are of no use to the user."""

import functools
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import OpenBLASController, ThreadpoolController

_thread_pools = functools.cache(ThreadpoolController)


class _ProcessWide:
    """BLAS's limit and the warning filters belong to the process, not to a thread.

    Fits in several threads overlap in any order, so the first sets them and the last restores them.
    threadpoolctl heeds only one thread at a time, so each of the two takes that role.
    """

    def __init__(self) -> None:
        self._lock, self._users, self._changes = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                OpenBLASController.clear_controlling_thread(force=True)
                self._changes.enter_context(_thread_pools().select(user_api="blas").limit(limits=1))
                self._changes.enter_context(warnings.catch_warnings())
                _ignore_harmless_warnings()
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                OpenBLASController.clear_controlling_thread(force=True)
                self._changes.close()


def _ignore_harmless_warnings() -> None:
    """A learner that stops at its budget is still a usable member of the stack."""
    warnings.filterwarnings("ignore", category=ConvergenceWarning, module=".*neural_network")
    warnings.filterwarnings("ignore", "lbfgs failed to converge", ConvergenceWarning)
    warnings.filterwarnings("ignore", "The number of unique classes")


_PROCESS_WIDE = _ProcessWide()


@contextmanager
def one_quiet_core() -> Iterator[None]:
    """Each thread of a fit must enter this, since OpenMP's limit belongs to the thread."""
    with _PROCESS_WIDE, _thread_pools().limit(limits=1):
        yield
