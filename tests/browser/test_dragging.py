"""The pictures that run in the browser: their arithmetic, and a student's hands on them."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from stackcp.app.lessons import hands_on
from stackcp.conformal.metrics import coverage_law
from stackcp.conformal.ranks import conformal_rank, conformal_threshold
from stackcp.course.full import simulation as full
from stackcp.course.lottery import simulation as lottery
from stackcp.course.shared.samples import Sample
from tests.browser import driver

pytestmark = pytest.mark.slow


def figures(page, body, given):
    files = "shared/arithmetic.js", "full/simulation.js", "lottery/simulation.js"
    script = hands_on.read_files(*(f"course/{name}" for name in files))
    return page.evaluate(f"given => {{ {script}\n{body} }}", given)


def with_times(changes):
    x, y = full.sample()
    return Sample(x, np.array([changes.get(km, time) for km, time in zip(x, y, strict=True)]))


def stretch(orders=None):
    return "{:.1f} to {:.1f} minutes".format(*full.interval(orders))


def test_the_browser_finds_the_engines_line_scores_rank_and_interval(page):
    candidates = np.arange(0, 100.1, 1.25).tolist()
    for changes in [{}, {5: 100}, {9.5: 0}, {0.5: 100, 9: 100}]:
        orders = with_times(changes)
        given = {"x": list(orders.x), "y": list(orders.y), "newX": full.NEW_X, "rank": full.RANK}
        interval, refits = figures(
            page,
            f"""return [keptInterval(given), {candidates}.map(value => tryCandidate(given, value))
                .map(trial => ({{...trial, line: {full.LINE_X.tolist()}.map(trial.line)}}))]""",
            given,
        )
        np.testing.assert_allclose(interval, full.interval(orders), atol=1e-4)
        for candidate, found in zip(candidates, refits, strict=True):
            refit = full.refit(candidate, orders)
            np.testing.assert_allclose(found["line"], refit.line)
            np.testing.assert_allclose(found["scores"] / np.mean(found["scores"]), refit.scores)
            if candidate not in changes.values():  # on top of an order, rounding breaks the tie
                assert (found["rank"], found["kept"]) == (refit.rank, refit.accepted)


def test_the_browsers_samples_use_the_engines_threshold_and_follow_the_law(page):
    n, m, draws = 50, 200, 10_000
    first, covered = figures(
        page,
        f"""const uniform = uniforms(0);
        const all = Array.from({{length: {draws}}}, () => drawSample(given, uniform));
        const plain = one => [[...one.calibration], [...one.test], one.threshold, one.covered];
        return [all.slice(0, 5).map(plain), all.map(one => one.covered)]""",
        {"n": n, "m": m, "rank": conformal_rank(n, lottery.ALPHA), "noise": lottery.NOISE},
    )
    for calibration, test, threshold, count in first:
        assert threshold == conformal_threshold(np.array(calibration), lottery.ALPHA)
        assert count == (np.array(test) <= threshold).sum()
    gaps = np.bincount(covered, minlength=m + 1) / draws - coverage_law(lottery.ALPHA, n, m)
    # By the Dvoretzky-Kiefer-Wolfowitz bound, fewer than 1 seed in 100,000 would fail.
    assert np.abs(np.cumsum(gaps)).max() < 0.025


def centre(handle):
    handle.scroll_into_view_if_needed()
    box = handle.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def shown(page, handle):
    """The candidate's value, once the words beside it agree with the engine."""
    value = int(handle.get_attribute("aria-valuenow"))
    refit = full.refit(value)
    verdict = f"rank {refit.rank} of 20: {'kept' if refit.accepted else 'rejected'}"
    expect(page.locator(".st-key-candidate_picture .readout")).to_contain_text(verdict)
    return value


def test_the_candidate_follows_mouse_and_keys_and_the_link_follows_it(page, url):
    driver.visit(page, f"{url}/learn-full?candidate=45")
    handle = page.get_by_role("slider", name="Candidate point", exact=True)
    assert shown(page, handle) == 45
    x, y = centre(handle)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x, y + 80, steps=3)
    assert shown(page, handle) < full.interval()[0]
    page.mouse.move(x, y - 80, steps=3)
    dropped = shown(page, handle)
    assert dropped > full.interval()[1]
    expect(page.get_by_text("The kept values make the interval")).to_contain_text(stretch())
    assert page.url == f"{url}/learn-full?candidate=45"  # the server has heard nothing yet
    page.mouse.up()
    expect(page).to_have_url(f"{url}/learn-full?candidate={dropped}")

    for key in ["Home", "PageUp", "PageUp", "ArrowUp", "ArrowUp", "ArrowDown"]:
        page.keyboard.press(key)
    assert shown(page, handle) == 21
    expect(page).to_have_url(f"{url}/learn-full?candidate=21")
    driver.slide(page, "Time to try", 1)
    expect(handle).to_have_attribute("aria-valuenow", "22")

    page.get_by_role("slider", name="Order at 5 km").press("End")
    expect(page.get_by_text(f"Interval: {stretch(with_times({5: 100}))}")).to_be_visible()


def test_a_finger_takes_the_candidate_over_from_bisection_on_a_phone(browser, url):
    with browser.new_context(viewport={"width": 390, "height": 844}, has_touch=True) as context:
        page = context.new_page()
        driver.visit(page, f"{url}/learn-full?projector=true&halving=3")
        handle = page.get_by_role("slider", name="Candidate point", exact=True)
        start = float(handle.get_attribute("aria-valuenow"))
        assert start == pytest.approx(full.bisection()[2].refit.candidate, abs=0.01)
        expect(page.get_by_text("The upper limit is somewhere from")).to_be_visible()
        (x, y), screen = centre(handle), context.new_cdp_session(page)
        for kind, drop in [("touchStart", 0), ("touchMove", 20), ("touchMove", 80)]:
            touch = {"type": kind, "touchPoints": [{"x": x, "y": y + drop}]}
            screen.send("Input.dispatchTouchEvent", touch)
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        expect(page).to_have_url(re.compile("candidate="))
        expect(page).not_to_have_url(re.compile("halving"))
        assert f"candidate={shown(page, handle)}" in page.url
        assert centre(handle)[1] == pytest.approx(y + 80, abs=3)


def test_samples_pile_up_until_a_size_changes(page, url):
    driver.visit(page, f"{url}/learn-lottery?calibration=20&test=50")
    readout, bars = page.locator(".readout"), page.locator(".lesson-picture .bar")
    page.get_by_role("button", name="Draw one sample").click()
    covered = page.locator(".strip circle.kept").count()
    expect(readout).to_contain_text(f"Sample 1 covers {covered} of 50 test rows")
    expect(page.locator(".strip circle.past")).to_have_count(20)
    expect(bars).to_have_count(1)
    page.get_by_role("button", name="Draw 1,000").click()
    expect(readout).to_contain_text("Sample 1,001 covers")
    assert bars.count() > 10
    driver.slide(page, "Test rows", 1)
    expect(readout).to_contain_text("No samples yet")
    expect(bars).to_have_count(0)
