"""What visitors wait for, in real Chromium on the server's own cores.

python -m benchmarks.browser lessons      # one visitor: the example, and each lesson's control
python -m benchmarks.browser classroom    # 30 visitors, while two others fit uploads
"""

import argparse
import asyncio
import random
import shutil
import time

import numpy as np
import pandas as pd
from playwright.async_api import Browser, Page, WebSocket, async_playwright, expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from benchmarks.memory import PeakMemory
from benchmarks.report import show
from benchmarks.scale import generated
from stackcp.ui.navigation import LESSONS
from tests.browser import driver

NAMES = [name for name, _, _ in LESSONS if name.startswith("learn-")]
STUDENTS, MOVES, PAUSE = 30, 4, (5, 25)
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
    message = ForwardMsg.FromString(frame)
    return (
        message.HasField("script_finished")
        and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
    )


async def move(page: Page, key: str) -> float:
    """Seconds from a key press until the page's script has ended and the browser has painted."""
    sliders = page.get_by_role("slider")
    control = sliders if await sliders.count() else page.get_by_role("radio", checked=True)
    await control.first.focus()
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


async def go(page: Page, title: str) -> None:
    await page.get_by_test_id("stSidebarNavLink").filter(has_text=title).first.click()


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


async def student(page: Page, rng: random.Random) -> list[float]:
    waits = []
    for turn in range(MOVES):
        await asyncio.sleep(rng.uniform(*PAUSE))
        waits.append(await move(page, "ArrowLeft" if turn % 2 else "ArrowRight"))
    return waits


async def open_example(page: Page, rng: random.Random) -> float:
    await asyncio.sleep(rng.uniform(0, 60))
    await go(page, "Start")
    seconds = await until_results(page, "Try an example")
    assert "upload" not in await page.get_by_test_id("stMain").inner_text()
    await idle(page)
    return seconds


async def analyst(page: Page, number: int) -> None:
    content = generated(12_000 + number).to_csv(index=False).encode()
    file = {"name": f"upload{number}.csv", "mimeType": "text/csv", "buffer": content}
    await page.locator("input[type=file]").set_input_files(file)  # type: ignore[arg-type]
    await expect(page.get_by_text(f"upload{number}.csv has")).to_be_visible()
    await go(page, "Model")
    await until_results(page, "Fit the model")
    await expect(page.get_by_text(f"rows of upload{number}.csv")).to_be_visible()


async def classroom(browser: Browser, url: driver.Address) -> None:
    peak, rng = PeakMemory(url.pid), random.Random(0)
    pages = [await arrive(browser, f"{url}/{NAMES[seat % len(NAMES)]}") for seat in range(STUDENTS)]
    uploaders = [await arrive(browser, f"{url}/data", "text=Upload a table") for _ in range(2)]
    fits = asyncio.gather(*map(analyst, uploaders, range(2)))
    moves = np.ravel(await asyncio.gather(*(student(page, rng) for page in pages)))
    examples = await asyncio.gather(*(open_example(page, rng) for page in pages))
    await fits
    rows = [
        (name, len(waits), *np.quantile(waits, [0.5, 0.95, 1]).round(2))
        for name, waits in (("Move a control", moves), ("Open the example", examples))
    ]
    columns = ["Action", "Times", "Median (s)", "95% (s)", "Slowest (s)"]
    show(
        f"No errors. Server and worker peaked at {peak.gigabytes:.2f} GB.",
        pd.DataFrame(rows, columns=columns),
    )


async def main() -> None:
    parts = {"lessons": lessons, "classroom": classroom}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    part = parts[parser.parse_args().part]
    with driver.server() as url:
        async with async_playwright() as playwright:
            chromium = shutil.which("chromium")
            await part(
                await playwright.chromium.launch(
                    executable_path=chromium, args=driver.CHROMIUM_FLAGS
                ),
                url,
            )


if __name__ == "__main__":
    asyncio.run(main())
