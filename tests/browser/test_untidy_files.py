import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.samples import houses

pytestmark = pytest.mark.slow


def fit(page):
    driver.go(page, "Model")
    driver.toggle_pill(page, "CatBoost")
    driver.click(page, "Fit the model")
    return driver.metrics(page)


def test_an_untidy_file_gives_the_results_of_its_clean_twin(page, url, tmp_path):
    frame = houses(150).replace("South", "Süd").rename(columns={"area": "Fläche"})
    frame.to_csv(tmp_path / "clean.csv", index=False)
    untidy = "Häuser 2024\r\n" + frame.to_csv(
        index=False, sep=";", decimal=",", lineterminator="\r\n"
    )
    (tmp_path / "untidy.csv").write_bytes(untidy.encode("cp1252"))
    (tmp_path / "broken.csv").write_bytes(b"%PDF-1.7")
    (tmp_path / "dates.csv").write_text("day,n\n01/02/2024,1\n03/04/2024,2\n")

    driver.visit(page, f"{url}/data")
    driver.upload(page, tmp_path / "untidy.csv")
    expect(page.get_by_text("row 1 ('Häuser 2024')")).to_be_visible()
    results = fit(page)

    driver.go(page, "Data")
    driver.upload(page, tmp_path / "broken.csv")
    expect(page.get_by_text("is a PDF")).to_be_visible()
    driver.go(page, "Results")
    assert driver.metrics(page) == results
    expect(page.get_by_text("out of date")).to_have_count(0)

    driver.visit(page, f"{url}/data")
    driver.upload(page, tmp_path / "clean.csv")
    assert fit(page) == results

    driver.go(page, "Data")
    driver.upload(page, tmp_path / "dates.csv")
    driver.click(page, "The month comes first")
    expect(page.get_by_text("Dates in 'day' have the month first")).to_be_visible()
    driver.choose(page, "Change the type of", "day")
    driver.choose(page, "Read it as", "category")
    expect(page.get_by_text("Dates in 'day'")).to_have_count(0)
