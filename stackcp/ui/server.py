"""Start the dashboard, from a checkout or from an installed wheel."""

import os
import socket
from pathlib import Path

from streamlit.web import cli

from stackcp.errors import InputError


def app_path() -> Path:
    package = Path(__file__).resolve().parents[1]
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


def serve(host: str, port: int | None, open_browser: bool, scheduler: str | None) -> None:
    _check_address(host, port or 0)
    if scheduler:
        from stackcp.jobs.cluster import SCHEDULER_VARIABLE, on_cluster

        with on_cluster(scheduler):  # a wrong address should stop the operator, not a visitor
            os.environ[SCHEDULER_VARIABLE] = scheduler
    flags = [f"--server.address={host}"]
    flags += [f"--server.port={port}"] if port else []
    flags += [] if open_browser else ["--server.headless=true"]
    cli.main(["run", str(app_path()), *flags], prog_name="streamlit", standalone_mode=False)
