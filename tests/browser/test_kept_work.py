"""Work survives a second tab, an upgrade and a restart, and stays with its own origin."""

import hashlib
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.samples import houses

pytestmark = pytest.mark.slow

_CONNECTS = """(url) => new Promise((done) => {
  const socket = new WebSocket(url.replace("http", "ws") + "/_stcore/stream", "streamlit");
  socket.onopen = () => done(true);
  socket.onerror = () => done(false);
})"""


@pytest.fixture
def table(tmp_path):
    houses().to_csv(tmp_path / "houses.csv", index=False)
    return tmp_path / "houses.csv"


@pytest.fixture
def neighbour():
    """The URL of an empty page on another port."""

    class Empty(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("content-type", "text/html")
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Empty) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_another_port_gets_neither_a_connection_nor_the_work(browser, page, url, neighbour, table):
    driver.visit(page, f"{url}/data")
    driver.upload(page, table)
    expect(page.get_by_text("houses.csv has")).to_be_visible()
    assert page.evaluate(_CONNECTS, url)
    page.goto(neighbour)
    assert not page.evaluate(_CONNECTS, url)
    cookies = page.context.cookies(neighbour)
    assert any(each["name"].startswith("stackcp_") for each in cookies)
    with browser.new_context() as other:
        other.add_cookies(cookies)
        second = other.new_page()
        driver.visit(second, f"{url}/results")
        expect(second.get_by_text("There is no data yet")).to_be_visible()


def test_saved_work_comes_back_under_streamlit_run_until_it_is_forgotten(page, table, tmp_path):
    port, token, folder = driver.free_port(), "a" * 40, tmp_path / "data" / "autosave"
    flags = [f"--server.port={port}", "--server.headless=true", "--server.baseUrlPath=tools"]
    command = [sys.executable, "-m", "streamlit", "run", "app.py", *flags]
    url, app = f"http://127.0.0.1:{port}/tools", page.get_by_test_id("stApp")
    # What stackcp 0.1 left behind: a cookie, and a file named after it.
    cookie = {"name": f"stackcp_{port}", "value": token, "domain": "127.0.0.1", "path": "/tools"}
    page.context.add_cookies([cookie])
    folder.mkdir(parents=True)
    saved = (driver.ROOT / "tests" / "fixtures" / "version-3-workspace.zip").read_bytes()
    (folder / f"{hashlib.sha256(token.encode()).hexdigest()[:32]}.work").write_bytes(saved)

    with driver.running(command, url, data=folder.parent):
        driver.visit(page, f"{url}/results")
        assert driver.metrics(page)
        (renewed,) = [each for each in page.context.cookies() if each["name"] == cookie["name"]]
        assert (renewed["value"], renewed["httpOnly"], renewed["path"]) == (token, True, "/tools")
        with page.context.new_page() as second:
            driver.visit(second, f"{url}/data")
            driver.upload(second, table)
            expect(second.get_by_text("houses.csv has")).to_be_visible()
        driver.go(page, "Data")
        expect(page.get_by_text("houses.csv has")).to_be_visible()
        driver.go(page, "Start")
        expect(page.get_by_text("Your work is saved on this computer")).to_be_visible()
    expect(app).not_to_have_attribute("data-test-connection-state", "CONNECTED")
    with driver.running(command, url, data=folder.parent):
        expect(app).to_have_attribute("data-test-connection-state", "CONNECTED")
        page.get_by_text("Continue where you left off").click()
        expect(page.get_by_text("Your work was restored")).to_be_visible()
        driver.go(page, "Data")
        expect(page.get_by_text("houses.csv has")).to_be_visible()
        driver.click(page, "Forget my data")
        driver.click(page, "Delete them")
        expect(page).to_have_title("Start · stackcp")
        driver.go(page, "Results")
        expect(page.get_by_text("There is no data yet")).to_be_visible()
    assert list(folder.iterdir()) == []
