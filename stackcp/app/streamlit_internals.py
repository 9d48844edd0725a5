"""Every use of Streamlit beyond its public interface.

Any release may change these, so requirements.txt caps Streamlit. Before raising the cap, run
tests/app/test_streamlit_internals.py, which has a test for each name here.
"""

import hashlib
import secrets
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from threading import Thread

import streamlit as st
from click import Abort
from streamlit import cli_util, runtime
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime import memory_media_file_storage
from streamlit.runtime.scriptrunner import add_script_run_ctx, get_script_run_ctx
from streamlit.web import cli
from streamlit.web.server import server_util
from streamlit.web.server.starlette import starlette_websocket

Container = DeltaGenerator

_FILE_ID_KEY = secrets.token_bytes(32)


def run(script: Path, flags: Sequence[str]) -> None:
    """`streamlit run`, in this process, until Ctrl+C."""
    with suppress(Abort):
        cli.main(["run", str(script), *flags], prog_name="streamlit", standalone_mode=False)


def open_browser() -> None:
    """Streamlit does this for a plain script, but not for an `st.App`."""
    address = server_util.get_display_address(st.get_option("server.address") or "localhost")
    cli_util.open_browser(server_util.get_url(f"[{address}]" if ":" in address else address))


def is_host_allowed(host: str) -> bool:
    """Whether a `Host` header matches `server.allowedHosts`."""
    return starlette_websocket.is_host_allowed(host)


def session_id() -> str:
    context = get_script_run_ctx()
    return context.session_id if context else ""


def is_connected(session: str) -> bool:
    return runtime.get_instance().is_active_session(session)


def delete_uploads(sessions: Iterable[str]) -> None:
    """Streamlit holds its own copy of each upload until the session ends."""
    if context := get_script_run_ctx():
        for session in sessions:
            context.uploaded_file_mgr.remove_session_files(session)


def _file_id(data: bytes, mimetype: str, filename: str | None = None) -> str:
    # The id is the file's URL, so the key stops a stranger from testing a guess at its content.
    digest = hashlib.blake2b(repr((mimetype, filename)).encode(), digest_size=20, key=_FILE_ID_KEY)
    digest.update(data)
    return digest.hexdigest()


def identify_files_by_content() -> None:
    """All visitors share one store of files, which tells those over 1 MiB apart by samples."""
    memory_media_file_storage._calculate_file_id = _file_id


def download_keeper(slot: str, name: str, mime: str) -> Callable[[bytes], None]:
    """A function, for any thread, that keeps a download until this session's next run.

    Streamlit deletes a file that belongs to no session once any two pages have run, which in a
    class takes milliseconds.
    """
    context = get_script_run_ctx()

    def keep(data: bytes) -> None:
        # The caller's thread is pooled, and must not be left with this session's context.
        add = runtime.get_instance().media_file_mgr.add
        thread = Thread(target=add, args=(data, mime, slot, name, True))
        add_script_run_ctx(thread, context).start()
        thread.join()

    return keep


def chart_scripts() -> list[str]:
    """The files that the browser loads for its first chart, metric and slider."""
    folder = Path(st.__file__).parent / "static" / "static" / "js"
    stems = ("PlotlyChart", "Metric", "Slider")
    return [file.name for stem in stems for file in folder.glob(f"{stem}.*.js")]
