import pytest
from playwright.sync_api import expect

from stackcp.course import split
from stackcp.course.source import from_table
from stackcp.tables.table import Table
from tests.browser import driver
from tests.samples import houses

pytestmark = pytest.mark.slow


def test_a_link_carries_the_state_of_the_controls(page, url):
    driver.visit(page, f"{url}/learn-ranks?rows=9")
    expect(page.get_by_text("90% of 10 gaps, rounded up, is 9")).to_be_visible()
    driver.slide(page, "Calibration rows", -1)
    expect(page.get_by_text("infinite until n = 9")).to_be_visible()
    expect(page).to_have_url(f"{url}/learn-ranks?rows=8")


def test_a_link_with_a_models_earlier_name_selects_it(page, url):
    driver.visit(page, f"{url}/learn-intervals?model=Overfitted")
    expect(page.get_by_role("radio", name="Memoriser")).to_be_checked()


def test_the_takeaway_waits_for_the_first_move_on_a_projector(page, url):
    driver.visit(page, f"{url}/learn-ranks?projector=true")
    takeaway = page.get_by_text("The guarantee is a count of gaps")
    expect(takeaway).to_be_hidden()
    driver.slide(page, "Calibration rows", 1)
    expect(takeaway).to_be_visible()


def test_a_lesson_runs_on_a_table_and_its_link_carries_none_of_it(page, browser, url, tmp_path):
    column = "<b>area</b> *now*"
    frame = houses(150)[["area", "price"]].round().rename(columns={"area": column})
    frame.to_csv(tmp_path / "houses.csv", index=False)
    driver.visit(page, url)
    driver.upload(page, tmp_path / "houses.csv")
    expect(page.get_by_text("houses.csv has 150 rows")).to_be_visible()

    link = f"{url}/learn-intervals?model=Useless"
    driver.visit(page, link)
    page.get_by_text("Use my table").click()
    _, band = split.error_bars("Useless", 0.1, 1, from_table(Table(frame), column, "price"))
    sentence = f"{band.covered.mean():.0%} of 50 new rows inside"
    expect(page.get_by_text(sentence).last).to_be_visible()
    driver.settle(page)
    expect(page.locator(".xtitle").last).to_have_text(column)
    expect(page).to_have_url(link)

    with browser.new_context() as context:
        stranger = context.new_page()
        driver.visit(stranger, page.url)
        expect(stranger.locator(".xtitle").last).to_have_text("Distance (km)")
        expect(stranger.locator(".xtitle").first).to_have_text("Distance (km)")
        expect(stranger.get_by_text("houses")).to_have_count(0)
