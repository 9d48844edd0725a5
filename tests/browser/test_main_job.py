import pytest
from playwright.sync_api import expect

from tests.browser import driver

pytestmark = pytest.mark.slow


def test_a_fresh_server_answers_a_deep_link_and_its_example_takes_one_click(page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    with driver.server() as url:
        driver.visit(page, f"{url}/compare")
        expect(page).to_have_title("Compare · stackcp")
        expect(page.get_by_test_id("stSidebarNav")).to_contain_text("Analyse")
        expect(page.get_by_role("dialog")).to_have_count(0)

        driver.go(page, "Start")
        page.wait_for_function("window.Plotly")  # Start has no chart, but loads the script for one
        driver.click(page, "Try an example")
        before = driver.metrics(page)
        expect(page.get_by_text("true values fell inside their interval")).to_be_visible()
        driver.slide(page, "Coverage target", 1)
        assert driver.metrics(page) != before
    assert [asked for asked in requests if not asked.startswith((url, "blob:", "data:"))] == []
