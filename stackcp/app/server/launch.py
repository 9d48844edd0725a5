"""Start the dashboard, from a checkout or from an installed wheel."""

import os
import socket
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from click import Abort
from streamlit.web import cli

from stackcp.app.server.middleware import is_loopback, loopback_names
from stackcp.app.state.autosave import SWITCH
from stackcp.errors import InputError


def app_path() -> Path:
    package = Path(__file__).resolve().parents[2]
    installed = package / "dashboard" / "app.py"
    return installed if installed.exists() else package.parent / "app.py"


def _check_address(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except (OSError, OverflowError) as error:
        raise InputError(
            f"Cannot listen on {host}, port {port} ({error}); choose another --port or --host."
        ) from error


def serve(
    host: str | None,
    port: int | None,
    open_browser: bool,
    scheduler: str | None,
    autosave: bool | None = None,
    allowed_hosts: Sequence[str] = (),
) -> None:
    """Left to itself, it saves the work of visitors on this computer, unless given a host."""
    if autosave is not None:
        os.environ[SWITCH] = "on" if autosave else "off"
    elif host is not None:
        os.environ.setdefault(SWITCH, "off")
    host = "127.0.0.1" if host is None else host
    _check_address(host, port or 0)
    if scheduler:
        from stackcp.app.jobs.specs import QUEUE
        from stackcp.estimators.cluster import on_cluster

        with on_cluster(scheduler):  # a wrong address should stop the operator, not a visitor
            QUEUE.scheduler = scheduler
    flags = [f"--server.address={host}"]
    flags += [f"--server.port={port}"] if port else []
    flags += [] if open_browser else ["--server.headless=true"]
    if allowed_hosts:
        own = loopback_names(host) if is_loopback(host) else []
        flags += [f"--server.allowedHosts={name}" for name in (*own, *allowed_hosts)]
    with suppress(Abort):  # Ctrl+C is how a server is stopped
        cli.main(["run", str(app_path()), *flags], prog_name="streamlit", standalone_mode=False)
