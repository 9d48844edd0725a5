import pytest
from playwright.sync_api import expect

from tests.browser.driver import (
    choose,
    click,
    download,
    enter,
    go,
    metrics,
    toggle_pill,
    upload,
    visit,
)
from tests.samples import houses, monthly_sales

pytestmark = pytest.mark.slow


def bring(page, url, path, frame):
    frame.to_csv(path, index=False)
    visit(page, f"{url}/data")
    upload(page, path)
    expect(page.get_by_text(f"{path.name} has")).to_be_visible()


def test_runs_are_compared_restored_saved_and_survive_another_table(page, url, tmp_path):
    bring(page, url, tmp_path / "houses.csv", houses(400))
    go(page, "Model")
    for learner in ("CatBoost", "Kernel ridge"):
        toggle_pill(page, learner)
    click(page, "Fit the model")
    first = metrics(page)
    go(page, "Model")
    toggle_pill(page, "Nearest neighbours")
    expect(page.get_by_text("2 learners are fitted already")).to_be_visible()
    click(page, "Fit the model")
    expect(page.get_by_text("Against run 1 (now with Nearest neighbours)")).to_be_visible()

    go(page, "Runs")
    expect(page.get_by_text("looks better on these test rows than it is")).to_be_visible()
    click(page, "Try leaving out each learner")
    expect(page.get_by_text("Of 4 runs on these test rows")).to_be_visible()
    choose(page, "Run", "4. Without Ridge regression")
    click(page, "Delete")
    click(page, "Yes, delete it")
    expect(page.get_by_text("Of 3 runs on these test rows")).to_be_visible()
    choose(page, "Run", "1. Extra trees and Ridge regression, K = 5")
    enter(page, "Name", "<b>Plain</b>")
    click(page, "Restore")
    go(page, "Results")
    assert metrics(page) == first
    go(page, "Share and save")
    saved = download(page, "Save the analysis", tmp_path)

    go(page, "Start")
    click(page, "Try an example")
    expect(page.get_by_text("Predicting compressive_strength")).to_be_visible()
    click(page, "Go back to houses.csv (3 runs)")
    assert metrics(page) == first

    go(page, "Data")
    upload(page, saved)
    assert metrics(page) == first
    go(page, "Runs")
    expect(page.get_by_test_id("stPlotlyChart").get_by_text("1. <b>Plain</b>")).to_be_visible()
    expect(page.get_by_text("Of 3 runs on these test rows")).to_be_visible()


def test_a_tab_that_shows_an_earlier_table_does_no_harm(page, url, tmp_path):
    bring(page, url, tmp_path / "houses.csv", houses())
    bring(page.context.new_page(), url, tmp_path / "sales.csv", monthly_sales())
    page.bring_to_front()
    choose(page, "Column to predict", "area")
    expect(page.get_by_text("changed in another tab")).to_be_visible()
    expect(page.get_by_text("sales.csv has")).to_be_visible()
    click(page, "Go back to houses.csv")
    expect(page.get_by_text("houses.csv has")).to_be_visible()
