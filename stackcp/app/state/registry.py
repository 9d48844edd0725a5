"""Every visitor's workspace: when it is saved, restored and released. It draws nothing."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from stackcp.app.server import options, tokens
from stackcp.app.state import footprint
from stackcp.app.state.autosave import Slot
from stackcp.errors import InputError

if TYPE_CHECKING:
    from stackcp.app.state.workspace import Workspace

DAY = 24 * 3600  # seconds without an open tab
GRACE = 10 * 60  # the same, for a visitor who has no work, or no cookie to come back with
RELOAD = 60  # a shorter absence never costs a workspace, whatever the budget
_NOTICES_KEPT = 10_000

_REMEDY = "Load your file again. To keep work for longer, download it from Share and save."
EXPIRED = f"Your earlier work has expired, after a day without a visit. {_REMEDY}"
CROWDED_OUT = f"Your earlier work has expired, because the server needed the memory. {_REMEDY}"
RESTARTED = f"The server has restarted, so any earlier work has expired. {_REMEDY}"
DAMAGED = (
    "Your saved work could not be restored: it is damaged, or comes from another version of "
    "stackcp. Load your file again."
)


def _system_failure(error: BaseException | None) -> str | None:
    """The system's reason, if the error is its doing and says nothing about the file's content."""
    while error is not None:
        if isinstance(error, MemoryError):
            return "not enough memory"
        # Decompressors raise a bare OSError, with no number, for damaged data.
        if isinstance(error, OSError) and (error.errno or type(error) is not OSError):
            return error.strerror or str(error)
        error = error.__cause__
    return None


class Visitor:
    """The workspace is made on first use, because its module takes seconds to import."""

    def __init__(self, token: str, slot: Slot) -> None:
        self.token = token
        self._slot = slot
        self.sessions: set[str] = set()
        self.last_seen = time.monotonic()
        self.saves = False  # whether the work goes to disk
        self.notice: str | None = None  # why earlier work is gone
        self.save_failure: str | None = None
        self.read_failure: str | None = None
        self.restored = False
        self.size: int | None = None  # measured while the visitor is away
        self._workspace: Workspace | None = None
        self._has_read = False  # until then, a save could replace work that was never restored
        self._saved: object = None
        self._rest_until = 0.0
        self._disk = threading.Lock()

    @property
    def slot(self) -> Slot | None:
        return self._slot if self.saves else None

    @property
    def has_work(self) -> bool:
        if self._workspace is None:
            return self.slot is not None and self.slot.may_be_filled()
        return self._workspace.table is not None

    @property
    def is_on_disk(self) -> bool:
        return self.saves and not self.save_failure and (self._has_read or not self.is_open)

    @property
    def is_open(self) -> bool:
        return self._workspace is not None

    def workspace(self) -> "Workspace":
        """A saved file that could not be read is tried again at each call."""
        if self._workspace is not None and (self._has_read or not self.saves):
            return self._workspace  # without the lock: a page never waits for a save
        from stackcp.app.state.workspace import Workspace

        with self._disk:
            workspace = self._workspace or Workspace()
            if self.saves and not self._has_read:
                try:
                    self._restore(workspace)
                    self._has_read, self.read_failure = True, None
                except Exception as error:
                    if self.read_failure is None:
                        logging.warning("Cannot read the saved work yet: %r", error)
                    self.read_failure = _system_failure(error) or str(error)
            self._workspace = workspace
            return workspace

    def _restore(self, workspace: "Workspace") -> None:
        """Raises if the file must be left for another try."""
        if (content := self._slot.read()) is None:
            return
        from stackcp.app.state import snapshot

        try:
            saved = snapshot.load(content)
            fingerprint = snapshot.fingerprint(saved)
        except Exception as error:
            if _system_failure(error) is not None:
                raise
            self._slot.set_aside()
            logging.warning("Cannot restore: %s", error, exc_info=not isinstance(error, InputError))
            self.notice = DAMAGED
            return
        if workspace.table is None:
            vars(workspace).update(vars(saved))  # in place: another tab may hold the workspace
        else:  # work that began while the file could not be read stays on show
            workspace.earlier = [*workspace.earlier, replace(saved, earlier=[]), *saved.earlier]
        self._saved, self.restored = fingerprint, True

    def collect(self) -> None:
        """A fit that ends while its owner is away is kept too."""
        workspace = self._workspace
        if workspace is not None and any(each.jobs for each in (workspace, *workspace.earlier)):
            workspace.collect()
            self.size = None

    def save(self, at_once: bool = False) -> None:
        with self._disk:
            began = time.monotonic()
            if not (self.slot and self._workspace and self._has_read):
                return
            if began < self._rest_until and not at_once:
                return
            from stackcp.app.state import snapshot

            try:
                # Taken first, so that a change made during the save is saved next time.
                fingerprint = snapshot.fingerprint(self._workspace)
                if fingerprint == self._saved:
                    return
                if fingerprint is None:
                    self.slot.path.unlink(missing_ok=True)
                else:
                    self.slot.write(snapshot.dump(self._workspace))
                self._saved, self.save_failure = fingerprint, None
            except Exception as error:
                if self.save_failure is None:
                    logging.exception("Autosave failed")
                self.save_failure = getattr(error, "strerror", None) or str(error)
            # Saving a large table must not take the processor from the pages.
            ended = time.monotonic()
            self._rest_until = ended + 4 * (ended - began)

    def forget(self) -> None:
        with self._disk:
            if self._workspace is not None:
                self._workspace.close()
            self._saved = self.notice = self.save_failure = self.read_failure = None
            self.restored = False
            try:
                self._slot.erase()  # also what an earlier start saved
            except OSError as error:
                raise InputError(
                    f"Your saved work could not be deleted ({error.strerror}); delete "
                    f"{error.filename} yourself."
                ) from error

    def measure(self) -> int:
        if self.size is None:
            with suppress(RuntimeError):  # it changed meanwhile; the next sweep tries again
                self.size = footprint.footprint(self._workspace) if self._workspace else 0
        return self.size or 0

    def release(self) -> None:
        with self._disk:
            self.saves = False  # or the emptied workspace would be saved
            if self._workspace is not None:
                self._workspace.close()


class Visitors:
    def __init__(self) -> None:
        self._known: dict[str, Visitor] = {}
        self._notices: dict[str, str | None] = {}  # for those who were released
        self._lock = threading.Lock()

    def find(
        self, token: str | None, session: str, saves: bool = False, cookie: str | None = None
    ) -> Visitor:
        """A cookie's token is never replaced: other tabs, and a saved file, may depend on it."""
        with self._lock:
            if token is None or not (token in self._known or tokens.is_lasting(token)):
                token = tokens.passing()
            if token not in self._known:
                lost = RESTARTED if tokens.predates_restart(token) and not saves else None
                slot = Slot(options.current().autosave_folder, token, cookie)
                self._known[token] = Visitor(token, slot)
                self._known[token].notice = self._notices.pop(token, lost)
            visitor = self._known[token]
            visitor.saves |= saves and tokens.is_lasting(token)
            if visitor.slot and session not in visitor.sessions:
                visitor.slot.touch()
            visitor.sessions.add(session)
            visitor.last_seen, visitor.size = time.monotonic(), None
            return visitor

    def _everyone(self) -> list[Visitor]:
        with self._lock:
            return list(self._known.values())

    def save(self, at_once: bool = False) -> None:
        for visitor in self._everyone():
            visitor.collect()
            visitor.save(at_once)

    def release_abandoned(self, is_open: Callable[[str], bool], now: float) -> None:
        """Those who left last are kept first. A workspace with an open tab is never released."""
        away = []
        with self._lock:
            for visitor in self._known.values():
                if any(map(is_open, visitor.sessions)):
                    visitor.last_seen = now
                else:
                    visitor.sessions.clear()
                    away.append((visitor.last_seen, visitor))
        room = options.current().memory_budget
        for seen, visitor in sorted(away, key=lambda pair: -pair[0]):
            worth_keeping = visitor.has_work and tokens.is_lasting(visitor.token)
            if now - seen > (DAY if worth_keeping else GRACE):
                self._release(visitor, EXPIRED)
            elif visitor.has_work and now - seen > RELOAD:
                if (size := visitor.measure()) > room:
                    self._release(visitor, CROWDED_OUT)
                else:
                    room -= size

    def _release(self, visitor: Visitor, why: str) -> None:
        visitor.save(at_once=True)
        is_lost = visitor.has_work and not visitor.is_on_disk
        with self._lock:
            if visitor.sessions:  # back just in time
                return
            del self._known[visitor.token]
            if tokens.is_lasting(visitor.token):
                self._notices[visitor.token] = why if is_lost else visitor.notice
            if len(self._notices) > _NOTICES_KEPT:
                del self._notices[next(iter(self._notices))]
        visitor.release()


# Not in `st.cache_resource`, which any client can ask Streamlit to clear.
VISITORS = Visitors()
