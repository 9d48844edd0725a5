"""One test for each use of Streamlit's internals, against the installed Streamlit."""

import asyncio
import webbrowser
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest.mock import Mock

import pytest
import streamlit as st
from streamlit import cli_util, config
from streamlit.runtime import Runtime, RuntimeConfig, memory_media_file_storage
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.uploaded_file_manager import UploadedFileRec
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.util import patch_config_options
from streamlit.web import cli

from stackcp.app import streamlit_internals as internals
from stackcp.app.server import warm_up
from tests.conftest import ROOT


@pytest.fixture
def storage():
    return memory_media_file_storage.MemoryMediaFileStorage("/media")


def in_a_page(action):
    """What it returns there."""

    def script(action, results):
        results.append(action())

    results = []
    assert not AppTest.from_function(script, args=(action, results)).run(timeout=90).exception
    return results[0]


def test_run_passes_flags_on_and_takes_ctrl_c_for_no_failure(monkeypatch, capsys):
    started = Mock(side_effect=KeyboardInterrupt)
    monkeypatch.setattr(cli, "_main_run", started)
    internals.run(ROOT / "app.py", ["--server.allowedHosts=a", "--server.allowedHosts=b"])
    assert started.call_args.kwargs["flag_options"]["server_allowedHosts"] == ("a", "b")
    assert capsys.readouterr().err.strip() == ""


@pytest.mark.parametrize(("address", "host"), [("0.0.0.0", "localhost"), ("::1", "[::1]")])
def test_open_browser(monkeypatch, address, host):
    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    monkeypatch.setattr(cli_util, "_open_browser_with_command", lambda _, url: opened.append(url))
    with patch_config_options({"server.address": address, "server.port": 8600}):
        monkeypatch.setattr(st, "get_option", config.get_option)
        internals.open_browser()
    assert opened == [f"http://{host}:8600"]


def test_is_host_allowed():
    with patch_config_options({"server.allowedHosts": ["*.example", "::1"]}):
        hosts = ["stats.example:8501", "[::1]:8501", "example.test"]
        assert list(map(internals.is_host_allowed, hosts)) == [True, True, False]


def test_session_id_and_container():
    assert internals.session_id() == ""
    assert in_a_page(internals.session_id)
    assert isinstance(in_a_page(st.container), internals.Container)


def test_is_connected_ends_with_the_tab(monkeypatch, storage):
    async def visit():
        uploads = MemoryUploadedFileManager("/upload")
        server = Runtime(RuntimeConfig(str(ROOT / "app.py"), storage, uploads))
        await server.start()
        session = server.connect_session(Mock(), {})
        seen = [internals.is_connected(session)]
        server.disconnect_session(session)
        seen.append(internals.is_connected(session))
        server.stop()
        await server.stopped
        return seen

    monkeypatch.setattr(Runtime, "_instance", None)
    with ThreadPoolExecutor() as thread:  # Playwright keeps an event loop running in this one
        assert thread.submit(asyncio.run, visit()).result() == [True, False]


def test_delete_uploads():
    def left():
        uploads = internals.get_script_run_ctx().uploaded_file_mgr
        for session in ("mine", "other"):
            uploads.add_file(session, UploadedFileRec("id", "a.csv", "text/csv", b"1"))
        internals.delete_uploads(["mine"])
        return [len(uploads.get_files(session, ["id"])) for session in ("mine", "other")]

    assert in_a_page(left) == [0, 1]


@pytest.mark.parametrize("is_download", [True, False])
def test_once_a_page_has_run_one_byte_tells_large_files_apart(monkeypatch, storage, is_download):
    monkeypatch.setattr(warm_up, "begin", lambda after: None)
    AppTest.from_file(str(ROOT / "app.py"), default_timeout=90).run()
    files, size = MediaFileManager(storage), 2**21
    for place in range(0, size, size // 16):
        data = bytes(place) + b"1" + bytes(size - place - 1)
        url = files.add(data, "text/csv", str(place), "rows.csv", is_download)
        assert storage.get_file(Path(url).name).content.index(b"1") == place


def test_a_kept_download_outlives_other_sessions_runs(monkeypatch, storage):
    keep = in_a_page(lambda: internals.download_keeper("slot", "rows.csv", "text/csv"))
    files = MediaFileManager(storage)
    monkeypatch.setattr(Runtime, "_instance", Mock(media_file_mgr=files))
    keep(b"rows")
    url = files.execute_deferred(files.add_deferred(lambda: b"rows", "text/csv", "1", "rows.csv"))
    files.clear_session_refs()
    for _ in range(3):
        files.remove_orphaned_files()
    assert storage.get_file(Path(url).name).content == b"rows"


def test_chart_scripts():
    stems = {name.partition(".")[0] for name in internals.chart_scripts()}
    assert stems == {"PlotlyChart", "Metric", "Slider"}
