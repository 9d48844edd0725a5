import pytest
from playwright.sync_api import expect

from tests.browser import driver

pytestmark = pytest.mark.slow


def test_a_doubtful_reading_is_shown_beside_the_first_lines(page, url, tmp_path):
    content = "size~town~price\n" + "".join(f"{n}~<b>Rome</b>~{3 * n}\n" for n in range(30))
    (tmp_path / "odd.txt").write_text(content)
    (tmp_path / "clean.csv").write_text(content.replace("~", ","))

    driver.visit(page, f"{url}/data")
    driver.upload(page, tmp_path / "odd.txt")
    expect(page.get_by_text("The table has only one column, which")).to_have_count(1)
    expect(page.get_by_test_id("stCode")).to_contain_text("size~town~price\n0~<b>Rome</b>~0")

    driver.upload(page, tmp_path / "clean.csv")
    expect(page.get_by_text("How the file starts")).to_have_count(0)
