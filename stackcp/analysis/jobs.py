"""Long work in the background, so that a click on the page does not stop it."""

import logging
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from stackcp.errors import InputError
from stackcp.models.parallel import Progress

Result = TypeVar("Result")


class _Cancelled(Exception):
    pass


class Job(Generic[Result]):
    def __init__(self, work: Callable[[Progress], Result]) -> None:
        self.share, self.step = 0.0, "Starting"
        self.result: Result | None = None
        self.error: str | None = None
        self._cancelled = False
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    @property
    def finished(self) -> bool:
        return not self._thread.is_alive()

    def cancel(self) -> None:
        """The work stops at its next step."""
        self._cancelled = True

    def _report(self, done: int, total: int, step: str) -> None:
        if self._cancelled:
            raise _Cancelled
        self.share, self.step = done / total, step

    def _run(self, work: Callable[[Progress], Result]) -> None:
        try:
            self.result = work(self._report)
        except _Cancelled:
            pass
        except InputError as error:
            self.error = str(error)
        except Exception as error:
            logging.getLogger(__name__).exception("A job failed")
            self.error = f"The work stopped at “{self.step}” ({error}). Try other learners."
