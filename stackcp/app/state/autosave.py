"""Saved workspaces on disk: one file for each browser, readable by its owner alone."""

import hashlib
import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

SWITCH = "STACKCP_AUTOSAVE"  # "on" or "off"; unset, each request decides
FOLDER = "STACKCP_DATA_DIR"
KEPT_FOR = 30 * 24 * 3600  # seconds since the last visit


def folder() -> Path:
    return Path(os.environ.get(FOLDER) or user_data_path("stackcp", appauthor=False)) / "autosave"


class Slot:
    """One browser's file. Its name does not give the cookie away."""

    def __init__(self, token: str) -> None:
        self.path = folder() / f"{hashlib.sha256(token.encode()).hexdigest()[:32]}.work"

    def is_filled(self) -> bool:
        return os.path.isfile(self.path)  # unlike Path.is_file, it never raises

    def touch(self) -> None:
        with suppress(OSError):
            os.utime(self.path)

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
        with suppress(OSError):
            self.path.replace(self.path.with_suffix(".unread"))

    def erase(self) -> None:
        for path in self.path.parent.glob(f"{self.path.stem}.*"):
            path.unlink(missing_ok=True)


def erase_old() -> None:
    for suffix in ("work", "unread", "partial"):
        for path in folder().glob(f"*.{suffix}"):
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > KEPT_FOR:
                    path.unlink()
