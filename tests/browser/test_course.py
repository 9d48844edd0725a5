"""The whole course, read from the top as a student reads it."""

import re

import pytest
from playwright.sync_api import expect

from stackcp.course.syllabus import SYLLABUS
from tests.browser import driver

pytestmark = pytest.mark.slow
NEVER = r"rank-one|residual|i\.i\.d|Mondrian|regress(ion|or)|overfit|in-sample|p-value|estimator"


def too_early(words, place):
    """Terms met before their explanation, in this lesson or an earlier one."""
    found = []
    for later, lesson in enumerate(SYLLABUS[place:]):
        for term in lesson.terms:
            box = words.find(f"New word: {term.name}.")
            assert later or box >= 0, f"{term.name} is never explained"
            if use := re.search(term.pattern, words if later else words[:box], re.I):
                found.append((term.name, words[max(0, use.start() - 40) : use.end() + 20]))
    return found


@pytest.mark.parametrize("place", range(len(SYLLABUS)), ids=[each.page for each in SYLLABUS])
def test_a_lesson_takes_a_guess_and_uses_no_term_before_its_explanation(page, url, place):
    driver.visit(page, f"{url}/{SYLLABUS[place].page}")
    expect(page.get_by_text("The lesson goes on once you have guessed")).to_be_visible()
    expect(page.get_by_text("You guessed")).to_have_count(0)
    page.locator(".st-key-guess button:visible").first.click()
    expect(page.get_by_text("You guessed")).to_be_visible()
    expect(page.get_by_role("link", name="Next:")).to_be_visible()
    driver.settle(page)
    words = page.get_by_test_id("stMain").inner_text()
    assert too_early(words, place) == []
    assert re.findall(NEVER, words.replace("quantile regression", ""), re.I) == []

    driver.unfold(page, "The formulas")
    expect(page.locator(".katex").first).to_be_visible()
    expect(page.locator(".katex-error")).to_have_count(0)

    page.get_by_text("Projector view", exact=True).click()
    expect(page.get_by_text("New word:")).to_have_count(0)
    driver.settle(page)
    picture = page.locator(".js-plotly-plot, .lesson-picture").first
    expect(page.get_by_test_id("stWidgetLabel").nth(1)).to_be_in_viewport(ratio=1)
    expect(picture).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("Takeaway", exact=True)).to_be_visible()
