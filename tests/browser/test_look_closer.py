import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from stackcp import text
from tests.browser import driver
from tests.samples import HOSTILE

pytestmark = pytest.mark.slow


def click_in(page, target, across, down, hover=None):
    """A chart and a table take clicks on one surface, not on their marks or cells."""
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    point = box["x"] + across * box["width"], box["y"] + down
    page.mouse.move(*point, steps=3)
    if hover:  # Plotly reports a click only on the point that it has found under the mouse
        expect(hover).to_be_attached()
    driver.settle(page)
    page.mouse.click(*point)


def test_from_an_interval_to_its_row_and_on_to_the_worst_miss(page, url, open_saved, tmp_path):
    main = page.get_by_test_id("stMain")
    open_saved("hostile")
    rows = pd.read_csv(driver.download(page, "Download all test rows", tmp_path))

    click_in(page, page.locator(".nsewdrag").first, 0.51, 20, page.locator(".hoverlayer > g").first)
    expect(page.get_by_role("heading", name=re.compile(r"Row \d+ was"))).to_be_visible()
    assert page.url == f"{url}/rows"
    expect(page.locator(".js-plotly-plot")).to_have_count(3)
    expect(page.locator(".ytick", has_text="<b>x</b> = ")).to_have_count(2)
    driver.choose(page, "Column to vary", HOSTILE[1])
    expect(page.locator(".xtick", has_text="<b>x</b>")).to_be_visible()
    expect(main.locator("b, img, .katex, tspan[style*=bold]")).to_have_count(0)

    driver.click(page, "Back to the rows")
    driver.choose(page, "Filter by", "age", "stMultiSelect")
    driver.enter(page, "age from", 30)
    old = rows[rows.age >= 30]
    counted = f"Of {len(old)} matching rows, the intervals covered {old.covered.sum()} ("
    expect(page.get_by_role("heading", name=counted)).to_be_visible()

    truth = old[HOSTILE[2]]
    worst = old.loc[(truth - truth.clip(old.lower, old.upper)).abs().idxmax()]
    click_in(page, page.get_by_test_id("stDataFrame"), 0.3, 55)
    limits = f"interval of {text.number(worst.lower)} to {text.number(worst.upper)}"
    expect(page.get_by_role("heading", name=limits)).to_contain_text("was missed")
    expect(page.get_by_role("heading", name=limits)).to_be_in_viewport()
    width = text.number(worst.upper - worst.lower)
    expect(page.get_by_text(f"The interval's width is {width},")).to_be_visible()
    driver.click(page, "Back to the rows")
    expect(page.get_by_role("heading", name=counted)).to_be_visible()
