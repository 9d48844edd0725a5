import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.browser import driver
from tests.pages.saved import saved_analysis


@pytest.fixture(scope="session")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("there is no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=driver.CHROMIUM_FLAGS)


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        context.set_default_timeout(1000 * driver.PATIENCE)
        page = context.new_page()
        driver.watch(page)
        yield page


@pytest.fixture(scope="session")
def url(browser):
    with driver.server(driver.WITHOUT_WARM_UP) as address:
        yield address


@pytest.fixture
def open_saved(page, url, tmp_path):
    """Brings the page to the results of a cheap run, and returns their figures."""

    def open_saved(kind):
        (tmp_path / "cheap.stackcp").write_bytes(saved_analysis(kind))
        driver.visit(page, f"{url}/data")
        driver.upload(page, tmp_path / "cheap.stackcp")
        return driver.metrics(page)

    return open_saved
