import psutil
import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.samples import houses


@pytest.mark.slow
def test_a_job_outlives_a_reload_and_results_outlive_a_dead_worker(browser, page, url, tmp_path):
    houses().to_csv(tmp_path / "private.csv", index=False)
    driver.visit(page, f"{url}/data")
    driver.upload(page, tmp_path / "private.csv")
    driver.go(page, "Model")
    page.get_by_role("button", name="Fit the model").click()
    expect(page.get_by_role("button", name="Cancel")).to_be_visible()
    page.reload()
    results = driver.metrics(page)

    with browser.new_context() as stranger:
        other = stranger.new_page()
        driver.visit(other, page.url)
        expect(other.get_by_text("There is no data yet")).to_be_visible()

    driver.go(page, "Model")
    driver.enter(page, "Folds (K)", 50)
    page.get_by_role("button", name="Fit the model").click()
    expect(page.get_by_text("of 50")).to_be_visible()
    for worker in psutil.Process(url.pid).children():
        worker.kill()
    expect(page.get_by_text("The worker process died at")).to_be_visible()
    assert driver.metrics(page) == results

    page.get_by_role("button", name="Fit again").click()
    driver.click(page, "Cancel")
    assert driver.metrics(page) == results
