"""Work survives a second tab, a sleeping laptop and a restart."""

import sys

import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.samples import houses

pytestmark = pytest.mark.slow

# The real server, whose sweeper believes that as many seconds have passed as a file says.
_WITH_A_CLOCK = """
import pathlib, sys
from stackcp.cli import main
from stackcp.app.server import hosting
from stackcp.app.state import registry
clock, sweep = pathlib.Path(sys.argv[1]), registry.VISITORS.release_abandoned
def later(is_open, now):
    if clock.exists() and not any(
        is_open(tab) for visitor in registry.VISITORS._everyone() for tab in set(visitor.sessions)
    ):
        sweep(is_open, now + float(clock.read_text()))
        clock.unlink()
registry.VISITORS.release_abandoned, hosting.SWEEP_EVERY = later, 0.5
main(sys.argv[2:])
"""


@pytest.fixture
def table(tmp_path):
    houses().to_csv(tmp_path / "houses.csv", index=False)
    return tmp_path / "houses.csv"


def load(page, url, table):
    driver.visit(page, url)
    driver.upload(page, table)
    expect(page.get_by_text("houses.csv has")).to_be_visible()


def until(page, condition):
    for _ in range(450):
        if condition():
            return
        page.wait_for_timeout(200)
    pytest.fail("it never happened")


def test_tabs_share_one_private_cookie_under_streamlit_run(page, table):
    port = driver.free_port()
    flags = [f"--server.port={port}", "--server.headless=true", "--server.baseUrlPath=tools"]
    command = [sys.executable, "-m", "streamlit", "run", "app.py", *flags]
    with driver.running(command, f"http://127.0.0.1:{port}/tools") as url:
        driver.visit(page, f"{url}/learn-ranks")
        second = page.context.new_page()
        load(second, url, table)
        driver.go(page, "Data")
        expect(page.get_by_text("houses.csv has")).to_be_visible()
        driver.visit(second, f"{url}/data")
        expect(second.get_by_text("houses.csv has")).to_be_visible()
        (cookie,) = [one for one in page.context.cookies() if one["name"] == f"stackcp_{port}"]
        assert (cookie["httpOnly"], cookie["path"]) == (True, "/tools")


def test_work_outlasts_a_sleep_and_its_expiry_is_announced(page, table, tmp_path):
    clock, data = tmp_path / "clock", tmp_path / "data"

    def come_back_after(hours):
        page.goto("about:blank")
        clock.with_suffix(".new").write_text(str(hours * 3600))
        clock.with_suffix(".new").replace(clock)
        until(page, lambda: not clock.exists())
        driver.visit(page, f"{url}/data")

    command = [sys.executable, "-c", _WITH_A_CLOCK, clock]
    with driver.server(command, flags=["--no-autosave"], data=data) as url:
        load(page, url, table)
        come_back_after(23)
        expect(page.get_by_text("houses.csv has")).to_be_visible()
        come_back_after(25)
        expect(page.get_by_text("Your earlier work has expired")).to_be_visible()
        driver.upload(page, table)
        expect(page.get_by_text("houses.csv has")).to_be_visible()
        expect(page.get_by_text("has expired")).to_have_count(0)
    assert not data.exists()


def test_results_come_back_after_a_restart_until_they_are_forgotten(page, table, tmp_path):
    same = {"port": driver.free_port(), "data": tmp_path / "data"}
    with driver.server(**same) as url:
        load(page, url, table)
        driver.go(page, "Model")
        driver.click(page, "Fit the model")
        before = driver.metrics(page)
        driver.go(page, "Start")
        expect(page.get_by_text("Your work is saved on this computer")).to_be_visible()
    app = page.get_by_test_id("stApp")
    expect(app).not_to_have_attribute("data-test-connection-state", "CONNECTED")
    with driver.server(**same):
        expect(app).to_have_attribute("data-test-connection-state", "CONNECTED")
        page.get_by_text("Continue where you left off").click()
        expect(page.get_by_text("Your work was restored")).to_be_visible()
        assert driver.metrics(page) == before
        driver.click(page, "Forget my data")
        driver.click(page, "Delete them")
        expect(page).to_have_title("Start · stackcp")
        driver.go(page, "Results")
        expect(page.get_by_text("There is no data yet")).to_be_visible()
    assert list((tmp_path / "data" / "autosave").iterdir()) == []
