"""A real server on loopback, and the moves that a visitor makes in Chromium."""

import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parents[2]
CHROMIUM_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
expect.set_options(timeout=90_000)


class Address(str):
    """A server's URL, which also knows the server's process."""

    def __new__(cls, url, pid):
        address = super().__new__(cls, url)
        address.pid = pid
        return address


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def server(
    command=(sys.executable, "-m", "stackcp"), cwd=ROOT, flags=(), env=None, port=None, data=None
):
    port = port or free_port()
    arguments = [*command, "app", "--port", str(port), "--no-browser", *flags]
    with running(arguments, f"http://127.0.0.1:{port}", cwd, env, data) as address:
        yield address


@contextmanager
def running(arguments, url, cwd=ROOT, env=None, data=None):
    """It saves work in `data`, or in a folder that goes with it: never in the user's own."""
    scratch = tempfile.TemporaryDirectory()
    env = {**(env or os.environ), "STACKCP_DATA_DIR": str(data or scratch.name)}
    process = subprocess.Popen(arguments, cwd=cwd, env=env, stdout=subprocess.DEVNULL)
    try:
        deadline = time.monotonic() + 60
        while not _answers(url):
            assert process.poll() is None, "the server exited"
            assert time.monotonic() < deadline, "the server did not start"
            time.sleep(0.1)
        yield Address(url, process.pid)
    finally:
        process.terminate()
        process.wait(30)
        scratch.cleanup()


def _answers(url):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        return direct.open(f"{url}/_stcore/health", timeout=2).status == 200
    except OSError:
        return False


def settle(page):
    """Wait until the script has run and the page is still, and check that it raised nothing."""
    page.wait_for_timeout(300)
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    expect(page.get_by_test_id("stSkeleton")).to_have_count(0)
    # An expander clips its content while it grows, and a click aimed into it then can miss.
    expect(page.locator("details[style*='overflow: hidden']")).to_have_count(0)
    assert page.get_by_test_id("stException").count() == 0
    assert page.get_by_text("a fault in stackcp").count() == 0


def visit(page, url):
    page.goto(url)
    expect(page.get_by_test_id("stHeading").first).to_be_visible()
    settle(page)


def go(page, title):
    """By the sidebar, which lists either the lessons or the other pages."""
    links = page.get_by_test_id("stSidebarNavLink")
    link = links.filter(has=page.get_by_text(title, exact=True))
    expect(links.first).to_be_attached()
    if not link.count():
        course = links.filter(has_text="Short course")
        (course if course.count() else links.first).click()
        settle(page)
    link.click()
    expect(page).to_have_title(f"{title} · stackcp")
    settle(page)


def click(page, label):
    page.get_by_role("button", name=label).first.click()
    settle(page)


def unfold(page, label):
    page.locator("summary").filter(has_text=label).click()
    settle(page)


def upload(page, path):
    # The page reruns only once the file has arrived, and that rerun would undo a later click.
    with page.expect_response(lambda response: response.request.method == "PUT"):
        page.locator("input[type=file]").first.set_input_files(path)
    settle(page)


def choose(page, label, option, widget="stSelectbox"):
    box = page.get_by_test_id(widget).filter(has_text=label).get_by_role("combobox")
    entry = page.get_by_role("option", name=option, exact=True)
    # The list closes again if the page is still scrolling to the box.
    for _ in range(5):
        if not entry.count():
            box.click()
            page.wait_for_timeout(500)
    entry.click()
    if widget == "stMultiSelect":  # its list stays open
        page.keyboard.press("Escape")
    settle(page)


def enter(page, label, value):
    field = page.get_by_label(label, exact=True).and_(page.locator("input"))
    field.fill(str(value))
    field.press("Enter")
    settle(page)


def slide(page, label, steps):
    slider = page.get_by_role("slider", name=label)
    for _ in range(abs(steps)):
        slider.press("ArrowRight" if steps > 0 else "ArrowLeft")
        settle(page)


def metrics(page):
    expect(page.get_by_test_id("stMetricValue").first).to_be_visible()
    settle(page)
    labels, values = (
        page.get_by_test_id(name).all_inner_texts() for name in ("stMetricLabel", "stMetricValue")
    )
    return {label.strip(): value.strip() for label, value in zip(labels, values, strict=True)}


def toggle_pill(page, label):
    page.get_by_test_id("stButtonGroup").get_by_text(label, exact=True).click()
    settle(page)


def download(page, label, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    settle(page)
    return path
