"""What one visitor waits for in Chromium: the example, each lesson's control, the simulations.

python -m benchmarks.browser
"""

import asyncio
import shutil
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import pandas as pd
from playwright.async_api import Browser, Page, WebSocket, async_playwright, expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from benchmarks.report import show
from benchmarks.sockets import ends_script
from stackcp.lessons import stability
from stackcp.ui.navigation import LESSONS
from tests.browser import driver

NAMES = [name for name, _, _ in LESSONS if name.startswith("learn-")]
# A lesson's state, and the words on the button that starts its simulation.
SIMULATIONS = {
    "learn-stacking?view=Few rows": "samples of each size",
    **{f"learn-stability?learner={learner}": "Repeat on" for learner in stability.LEARNERS},
}
PATIENCE = 300_000  # milliseconds
expect.set_options(timeout=PATIENCE)

_PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
_sockets: dict[Page, WebSocket] = {}


async def arrive(browser: Browser, url: str, ready: str = ".js-plotly-plot") -> Page:
    page = await browser.new_page(viewport={"width": 1280, "height": 720})
    page.set_default_timeout(PATIENCE)
    page.on("websocket", lambda socket: _sockets.update({page: socket}))
    await page.goto(url)
    await expect(page.locator(ready).first).to_be_visible()
    await idle(page)
    return page


async def idle(page: Page) -> None:
    await page.wait_for_selector('[data-test-script-state="notRunning"]')
    assert not await page.get_by_text("a fault in stackcp").count()


def _ends_script(frame: bytes) -> bool:
    return ends_script(ForwardMsg.FromString(frame))


async def move(page: Page, key: str) -> float:
    """Seconds from a key press until the page's script has ended and the browser has painted."""
    await page.get_by_role("slider").first.focus()
    started = time.perf_counter()
    # A busy browser may never show the running state, so the socket is watched.
    async with _sockets[page].expect_event("framereceived", _ends_script, timeout=PATIENCE):
        await page.keyboard.press(key)
    await page.evaluate(_PAINTED)
    seconds = time.perf_counter() - started
    await idle(page)
    return seconds


async def until_results(page: Page, button: str) -> float:
    started = time.perf_counter()
    await page.get_by_role("button", name=button).click()
    await page.wait_for_selector('[data-testid="stMetricValue"]')
    return time.perf_counter() - started


async def lessons(browser: Browser, url: driver.Address) -> None:
    page = await arrive(browser, url, "text=Try an example")
    rows = [("“Try an example”, on a fresh server", await until_results(page, "Try an example"))]
    await idle(page)
    rows.append(
        ("Results, the coverage slider", max([await move(page, "ArrowRight") for _ in range(3)]))
    )
    for name in NAMES:
        await page.close()
        page = await arrive(browser, f"{url}/{name}")
        await page.wait_for_timeout(500)
        rows.append((f"/{name}", max([await move(page, "ArrowRight") for _ in range(3)])))
    show("Slowest of three moves", pd.DataFrame(rows, columns=["Action", "Seconds"]).round(2))


async def simulations(browser: Browser, url: driver.Address) -> None:
    rows = []
    for state, button in SIMULATIONS.items():
        page = await arrive(browser, f"{url}/{state}", f"text={button}")
        charts = page.get_by_test_id("stPlotlyChart")
        before, started = await charts.count(), time.perf_counter()
        await page.get_by_role("button", name=button).click()
        await expect(charts).to_have_count(before + 1)
        rows.append((f"/{state}", time.perf_counter() - started))
        await idle(page)
        await page.close()
    show("From button to chart", pd.DataFrame(rows, columns=["Simulation", "Seconds"]).round(1))


@asynccontextmanager
async def chromium() -> AsyncIterator[Browser]:
    async with async_playwright() as playwright:
        yield await playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=driver.CHROMIUM_FLAGS
        )


async def main() -> None:
    with driver.server() as url:
        async with chromium() as browser:
            await lessons(browser, url)
            await simulations(browser, url)


if __name__ == "__main__":
    asyncio.run(main())
