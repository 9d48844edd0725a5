import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser import driver

pytestmark = pytest.mark.slow


def test_a_code_is_declared_in_one_click_or_typed(page, url, tmp_path):
    frame = pd.DataFrame({"ozone": range(30, 70), "balance": range(-400, 400, 20)})
    frame.loc[[3, 8, 20], "ozone"] = -200
    frame.to_csv(tmp_path / "air.csv", index=False)

    driver.visit(page, f"{url}/data")
    driver.upload(page, tmp_path / "air.csv")
    expect(page.get_by_text("It also empties 1 cell of 'balance'")).to_be_visible()
    driver.click(page, "Read -200 as missing")
    expect(page.get_by_text("'ozone' has -200 in 3 cells, read as missing")).to_be_visible()
    expect(page.get_by_role("button", name="Read -200 as missing")).to_have_count(0)

    driver.unfold(page, "Correct how the file is read")
    box = page.get_by_test_id("stMultiSelect").filter(has_text="Missing codes")
    entry = page.get_by_role("option").filter(has_text="31")
    for _ in range(5):  # the list closes again while the page still moves
        if not entry.count():
            box.get_by_role("combobox").click()
            box.get_by_role("combobox").fill("31")
            page.wait_for_timeout(500)
    entry.click()
    driver.settle(page)
    expect(page.get_by_text("'ozone' has 31 and -200 in 4 cells, read as missing")).to_be_visible()
