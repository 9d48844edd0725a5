import pandas as pd
import pytest
from playwright.sync_api import expect

from stackcp.reporting.story.speech import between, together
from tests.browser import driver
from tests.browser.test_present import turn_to
from tests.samples import monthly_sales


@pytest.mark.slow
def test_from_a_sheet_of_monthly_sales_to_next_years_forecast(page, url, tmp_path):
    frame = monthly_sales(108)
    frame[:96].to_excel(tmp_path / "sales.xlsx", index=False)
    driver.visit(page, url)
    driver.upload(page, tmp_path / "sales.xlsx")
    expect(page.get_by_text("sales.xlsx has 96 rows")).to_be_visible()
    driver.go(page, "Model")
    expect(page.get_by_text("'month' puts the rows in time order")).to_be_visible()
    driver.click(page, "Yes: forecast 12 months ahead")
    driver.click(page, "Fit the model")
    driver.metrics(page)
    expect(page.get_by_text("each 12 months ahead")).to_be_visible()
    expect(page.locator(".js-plotly-plot")).to_have_count(2)

    driver.go(page, "Can I trust it?")
    expect(page.get_by_text("sales drifted up")).to_be_visible()
    driver.go(page, "Predict")
    expect(page.get_by_role("heading", name="December 2018: about")).to_be_visible()
    found = pd.read_csv(driver.download(page, "Download CSV", tmp_path), parse_dates=["month"])
    assert list(found.month) == list(frame.month[96:])
    assert set(found.coverage) == {0.9}
    assert frame.sales[96:].reset_index(drop=True).between(found.lower, found.upper).sum() >= 9

    for title in ("Compare", "Inside the stack", "Share and save"):
        driver.go(page, title)
    saved = driver.download(page, "Save the analysis", tmp_path)
    driver.go(page, "Data")
    driver.upload(page, saved)
    driver.go(page, "Present")
    turn_to(page, "forecast")
    low, high = found[["lower", "upper"]].iloc[-1]
    heading = f"December 2018: {between(low, high, together([low, high], ''))}"
    expect(page.get_by_role("heading", name=heading)).to_be_visible()
