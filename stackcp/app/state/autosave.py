"""Saved workspaces on disk: one file for each browser, readable by its owner alone."""

import hashlib
import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

KEPT_FOR = 30 * 24 * 3600  # seconds since the last visit


def _path(folder: Path, token: str) -> Path:
    return folder / f"{hashlib.sha256(token.encode()).hexdigest()[:32]}.work"


def _exists(path: Path) -> bool:
    """Raises if the system will not say, which is not the same as there being no file."""
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return False
    return True


class Slot:
    """One browser's file. Its name does not give the token away.

    stackcp 0.1 named the file after the cookie alone. Such a file is renamed at the first visit.
    """

    def __init__(self, folder: Path, token: str, cookie: str | None = None) -> None:
        self.path, self._former = _path(folder, token), _path(folder, cookie or token)

    def may_be_filled(self) -> bool:
        try:
            return _exists(self.path) or _exists(self._former)
        except OSError:
            return True

    def _adopt(self) -> None:
        if not _exists(self.path) and _exists(self._former):
            self._former.replace(self.path)

    def touch(self) -> None:
        with suppress(OSError):
            self._adopt()
            os.utime(self.path)

    def read(self) -> bytes | None:
        self._adopt()
        return self.path.read_bytes() if _exists(self.path) else None

    def write(self, content: bytes) -> None:
        """A crash leaves the earlier file or the new one, never a part."""
        self.path.parent.mkdir(0o700, parents=True, exist_ok=True)
        self.path.parent.chmod(0o700)
        handle, partial = tempfile.mkstemp(".partial", f"{self.path.stem}.", self.path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            os.replace(partial, self.path)
        finally:
            Path(partial).unlink(missing_ok=True)

    def set_aside(self) -> None:
        """So that new work does not overwrite what another version may yet read."""
        self.path.replace(self.path.with_suffix(f".{time.time_ns()}.unread"))

    def erase(self) -> None:
        try:
            names = os.listdir(self.path.parent)  # a glob would hide a refusal
        except (FileNotFoundError, NotADirectoryError):
            return
        for name in names:
            if name.partition(".")[0] in (self.path.stem, self._former.stem):
                self.path.with_name(name).unlink(missing_ok=True)


def erase_old(folder: Path) -> None:
    for suffix in ("work", "unread", "partial"):
        for path in folder.glob(f"*.{suffix}"):
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > KEPT_FOR:
                    path.unlink()
