from contextlib import suppress

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser import driver


@pytest.mark.slow
def test_a_job_outlives_a_reload_and_results_outlive_a_dead_worker(browser, page, url, open_saved):
    results = open_saved("numbers")
    driver.go(page, "Model")
    for learner in ("CatBoost", "Extra trees", "Kernel ridge"):
        driver.toggle_pill(page, learner)
    driver.enter(page, "Folds (K)", 50)

    with browser.new_context() as stranger:
        other = stranger.new_page()
        driver.visit(other, f"{url}/results")
        expect(other.get_by_text("There is no data yet")).to_be_visible()

    page.get_by_role("button", name="Fit the model").click()
    expect(page.get_by_role("button", name="Cancel")).to_be_visible()
    page.reload()
    expect(page.get_by_text("of 50")).to_be_visible()
    for child in psutil.Process(url.pid).children():
        with suppress(psutil.NoSuchProcess):
            child.kill()
    expect(page.get_by_text("The worker process died at")).to_be_visible()
    assert driver.metrics(page) == results

    page.get_by_role("button", name="Fit again").click()
    driver.click(page, "Cancel")
    assert driver.metrics(page) == results
