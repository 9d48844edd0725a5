import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.browser.test_present import turn_to
from tests.samples import houses


@pytest.mark.slow
def test_labels_go_through_the_same_pages(page, url, tmp_path):
    houses()[["area", "price", "district"]].to_csv(tmp_path / "houses.csv", index=False)
    driver.visit(page, f"{url}/data")
    driver.upload(page, tmp_path / "houses.csv")
    driver.choose(page, "Column to predict", "district")
    expect(page.get_by_role("radio", name="A label, with a set")).to_be_checked()
    driver.go(page, "Model")
    driver.toggle_pill(page, "CatBoost")
    driver.click(page, "Fit the model")
    assert 1 < float(driver.metrics(page)["Mean set size, Stacked"]) < 3
    for title, words in [
        ("Compare", "LAC and APS use"),
        ("Can I trust it?", "groups checked"),
        ("Inside the stack", "wrong label"),
    ]:
        driver.go(page, title)
        expect(page.get_by_text(words)).to_be_visible()
    driver.go(page, "Present")
    turn_to(page, "promise")
    expect(page.get_by_text("The shortlist was right")).to_be_visible()
    page.keyboard.press("Escape")
    driver.go(page, "Predict")
    page.get_by_role("tab", name="What if?").click()
    expect(page.get_by_text("The 90% set holds")).to_be_visible()
    expect(page.get_by_text("Over the values of area shown, the chance of")).to_be_visible()
