"""What the operator chose, by flags and by environment variables."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import psutil
from platformdirs import user_data_path

from stackcp.errors import InputError


def _default_budget() -> int:
    return min(psutil.virtual_memory().total // 4, 2**30)


@dataclass(frozen=True, kw_only=True)
class ServerOptions:
    host: str | None = None  # None is loopback
    port: int | None = None
    open_browser: bool = True
    allowed_hosts: tuple[str, ...] = ()
    scheduler: str | None = None  # a Dask cluster's address
    autosave: bool | None = None  # None saves the work of visitors on this computer alone
    data_folder: Path = field(default_factory=lambda: user_data_path("stackcp", appauthor=False))
    memory_budget: int = field(default_factory=_default_budget)  # bytes, for absent visitors

    @property
    def autosave_folder(self) -> Path:
        return self.data_folder / "autosave"

    def completed(self, environment: Mapping[str, str]) -> Self:
        """With what the environment variables say. A flag outranks its variable."""
        options = self
        if folder := environment.get("STACKCP_DATA_DIR"):
            options = replace(options, data_folder=Path(folder))
        if size := environment.get("STACKCP_MEMORY_MB"):
            if not size.isdecimal():
                raise InputError(f"STACKCP_MEMORY_MB is {size!r}; set it to a whole number.")
            options = replace(options, memory_budget=int(size) * 2**20)
        if self.autosave is not None:
            return options
        if switch := environment.get("STACKCP_AUTOSAVE"):
            if switch not in ("on", "off"):
                raise InputError(f"STACKCP_AUTOSAVE is {switch!r}; set it to on or off.")
            return replace(options, autosave=switch == "on")
        return options if self.host is None else replace(options, autosave=False)


# Streamlit imports app.py by name, so the launcher cannot hand it an argument.
_current: ServerOptions | None = None


def use(options: ServerOptions) -> None:
    global _current
    _current = options


def current() -> ServerOptions:
    """Under `streamlit run` there is no launcher, and the environment alone decides."""
    global _current
    _current = _current or ServerOptions().completed(os.environ)
    return _current
