import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.samples import houses

pytestmark = pytest.mark.slow


def test_copies_a_mistyped_target_and_a_weak_group_end_in_a_result_that_covers(page, url, tmp_path):
    rng, frame = np.random.default_rng(7), houses(1200)
    frame.insert(0, "sale", rng.choice(["normal", "auction"], 1200, p=[0.88, 0.12]))
    frame["price"] += (frame.sale == "auction") * rng.normal(0, 70_000, 1200).round()
    frame.loc[4, "price"] = 15_000_000
    pd.concat([frame, frame[100:]]).to_csv(tmp_path / "messy.csv", index=False)

    driver.visit(page, f"{url}/data")
    driver.upload(page, tmp_path / "messy.csv")
    expect(page.get_by_text("1,100 rows repeat an earlier row")).to_be_visible()
    expect(page.get_by_text("15,000,000 (row 5)")).to_be_visible()
    driver.choose(page, "Columns to leave out", "sale", "stMultiSelect")
    driver.go(page, "Model")
    driver.toggle_pill(page, "CatBoost")
    driver.click(page, "Fit the model")
    before = driver.metrics(page)
    assert 87 < float(before["Coverage, Stacked"].rstrip("%")) < 95
    assert int(before["Median width, Stacked"].replace(",", "")) < 90_000

    driver.go(page, "Can I trust it?")
    expect(page.get_by_text("Where sale is auction, coverage was")).to_be_visible()
    driver.click(page, "Cover each group of sale")
    expect(page.get_by_text("Each group of sale is ranked on its own")).to_be_visible()
    rows = pd.read_csv(driver.download(page, "Download all test rows", tmp_path))
    assert (rows.groupby("sale").covered.mean() > 0.82).all()
    assert set(rows.price.value_counts()[rows.price[-50:]]) == {2}
    driver.go(page, "Can I trust it?")
    expect(page.get_by_role("heading", name="None of the")).to_be_visible()
