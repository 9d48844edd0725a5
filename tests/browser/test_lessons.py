import pytest
from playwright.sync_api import expect

from stackcp.ui.navigation import LESSONS
from tests.browser import driver

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", [name for name, _, _ in LESSONS if name.startswith("learn-")])
def test_a_lesson_shows_its_control_and_its_chart_together(page, url, name):
    driver.visit(page, f"{url}/{name}")
    expect(page.get_by_test_id("stWidgetLabel").first).to_be_in_viewport(ratio=1)
    expect(page.locator(".js-plotly-plot").first).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("Takeaway", exact=True)).to_be_visible()
    expect(page.locator(".katex-error")).to_have_count(0)


def test_a_link_carries_the_state_of_the_controls(page, url):
    driver.visit(page, f"{url}/learn-ranks?rows=9")
    expect(page.get_by_text("90% of 10 gaps, rounded up, is 9")).to_be_visible()
    driver.slide(page, "Calibration rows", -1)
    expect(page.get_by_text("infinite until n = 9")).to_be_visible()
    expect(page).to_have_url(f"{url}/learn-ranks?rows=8")


def test_the_takeaway_waits_for_the_first_move(page, url):
    driver.visit(page, f"{url}/learn-ranks")
    takeaway = page.get_by_text("The guarantee is a count of gaps")
    expect(takeaway).to_be_hidden()
    driver.slide(page, "Calibration rows", 1)
    expect(takeaway).to_be_visible()
