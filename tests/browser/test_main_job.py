import pandas as pd
import pytest
from playwright.sync_api import expect

from stackcp import text
from stackcp.evaluation.run import run
from stackcp.evaluation.settings import default_settings
from stackcp.tables.table import Table
from tests.browser import driver
from tests.samples import houses

pytestmark = pytest.mark.slow


def test_from_an_upload_to_results(page, url, tmp_path):
    table, requests = Table(houses(400)), []
    table.frame.to_csv(tmp_path / "houses.csv", index=False)
    page.on("request", lambda request: requests.append(request.url))
    driver.visit(page, url)
    driver.upload(page, tmp_path / "houses.csv")
    expect(page.get_by_text("houses.csv has 400 rows")).to_be_visible()

    driver.go(page, "Model")
    for learner in ("CatBoost", "Nearest neighbours"):
        driver.toggle_pill(page, learner)
    driver.enter(page, "Folds (K)", 3)
    driver.slide(page, "Coverage target", -2)
    driver.click(page, "Fit the model")
    shown = driver.metrics(page)

    settings = default_settings(table).changed(
        learners=("extra_trees", "ridge", "kernel", "knn"), n_folds=3
    )
    expected = run(table, settings).outcome("stacked", 0.12).figures
    assert shown["Coverage, Stacked"] == text.percent(expected["coverage"])
    assert shown["Median width, Stacked"] == text.number(expected["width_median"])
    saved = pd.read_csv(driver.download(page, "Download all test rows", tmp_path))
    assert (saved.upper - saved.lower).median() == pytest.approx(expected["width_median"])

    driver.go(page, "Compare")
    expect(page.get_by_test_id("stTable")).to_contain_text("88%")
    driver.go(page, "Model")
    expect(page.get_by_role("spinbutton", name="Folds (K)")).to_have_value("3")
    driver.enter(page, "Folds (K)", 4)
    driver.go(page, "Results")
    expect(page.get_by_text("out of date: you have changed the folds")).to_be_visible()
    assert [asked for asked in requests if not asked.startswith((url, "blob:", "data:"))] == []


def test_the_example_takes_one_click(page, url):
    driver.visit(page, url)
    page.wait_for_function("window.Plotly")  # Start has no chart, but loads the script for one
    driver.click(page, "Try an example")
    before = driver.metrics(page)
    expect(page.get_by_text("true values fell inside their interval")).to_be_visible()
    driver.slide(page, "Coverage target", 1)
    was, now = (each["Median width, Stacked"].split() for each in (before, driver.metrics(page)))
    assert float(now[0]) > float(was[0])
    assert now[1] == "MPa"
    for title in ("Compare", "Can I trust it?", "Runs"):
        driver.go(page, title)
        expect(page.locator("svg text", has_text="Median width (MPa)")).to_be_visible()


@pytest.mark.parametrize("title", ["Data", "Model", "Results", "Compare"])
def test_a_deep_link_is_the_first_request_to_a_fresh_server(page, title):
    with driver.server() as fresh:
        driver.visit(page, f"{fresh}/{title.lower()}")
        expect(page).to_have_title(f"{title} · stackcp")
        expect(page.get_by_test_id("stSidebarNav")).to_contain_text("Analyse")
        expect(page.get_by_role("dialog")).to_have_count(0)
