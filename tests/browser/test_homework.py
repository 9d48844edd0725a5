import csv

import pytest
from playwright.sync_api import expect

from stackcp.course.homework.assignments import for_lesson
from stackcp.course.shared.exercise import shown
from tests.browser import driver

pytestmark = pytest.mark.slow


def guess(page):
    page.locator(".st-key-guess button:visible").first.click()
    expect(page.get_by_role("link", name="Next:")).to_be_visible()
    driver.settle(page)


def test_the_browser_keeps_a_students_progress_until_it_is_deleted(page, url, tmp_path):
    driver.visit(page, f"{url}/teach?seed=42")
    expect(page.get_by_text(f"{url}/learn-ranks?seed=42")).to_be_visible()
    sheet = driver.download(page, "Download the worksheet", tmp_path).read_text(encoding="utf-8")
    exercise = for_lesson("learn-ranks", 42)[0]
    assert exercise.working in sheet

    driver.go(page, "Why it works")
    expect(page).to_have_url(f"{url}/learn-ranks?seed=42")
    guess(page)
    right = shown(exercise.answer)
    driver.enter(page, "Answer to 2.1 (%)", f"{right} %")
    expect(page.get_by_text(f"Right: {right}%.")).to_be_visible()

    page.reload()
    guess(page)
    expect(page.get_by_text("Solved in the whole course: 1 of")).to_be_visible()
    driver.unfold(page, "Your progress")
    with driver.download(page, "Download my progress", tmp_path).open() as file:
        tried = [row for row in csv.DictReader(file) if row["tries"] != "0"]
    assert [(row["seed"], row["exercise"], row["answer"], row["tries"]) for row in tried] == [
        ("42", "Exercise 2.1", f"{right} %", "1")
    ]

    driver.click(page, "Start again")
    driver.click(page, "Delete my answers")
    expect(page.get_by_text("Solved in the whole course: 0 of")).to_be_visible()
    assert page.evaluate("localStorage.getItem('stackcp-progress-42')") is None


def test_a_download_waits_for_a_slow_link_while_the_class_clicks(browser, page, url):
    driver.visit(page, f"{url}/teach?seed=43")
    with page.expect_download() as started:
        page.get_by_role("button", name="Download the worksheet").click()
    with browser.new_context() as classmate:
        tab = classmate.new_page()
        driver.visit(tab, f"{url}/glossary")
        for title in ("For teachers", "Glossary"):  # Streamlit sweeps its files after each run
            driver.go(tab, title)
    assert page.request.get(started.value.url).body() == started.value.path().read_bytes()

    for title in ("Glossary", "For teachers", "Glossary"):  # it is not kept for ever
        driver.go(page, title)
    assert page.request.get(started.value.url).status == 404
