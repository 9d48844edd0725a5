"""Thirty students move lesson controls and open the example, while two others fit uploads.

python -m benchmarks.classroom [--in-browsers]
"""

import argparse
import asyncio
import random

import numpy as np
import pandas as pd
from playwright.async_api import Browser, Page, expect

from benchmarks.browser import NAMES, arrive, chromium, idle, move, until_results
from benchmarks.memory import PeakMemory
from benchmarks.report import show
from benchmarks.scale import generated
from benchmarks.sockets import Visitor
from tests.browser import driver

STUDENTS, MOVES = 30, 4
PAUSE, EXAMPLE_WITHIN = (5, 25), 60  # seconds


async def go(page: Page, title: str) -> None:
    await page.get_by_test_id("stSidebarNavLink").filter(has_text=title).first.click()


class InBrowser:
    """The moves of a `Visitor`, in a Chromium page."""

    def __init__(self, page: Page) -> None:
        self._page = page

    async def move(self, steps: int) -> float:
        return await move(self._page, "ArrowRight" if steps > 0 else "ArrowLeft")

    async def open_example(self) -> float:
        await go(self._page, "Start")
        seconds = await until_results(self._page, "Try an example")
        assert "upload" not in await self._page.get_by_test_id("stMain").inner_text()
        await idle(self._page)
        return seconds


Student = Visitor | InBrowser


async def follow_lesson(student: Student, rng: random.Random) -> list[float]:
    waits = []
    for turn in range(MOVES):
        await asyncio.sleep(rng.uniform(*PAUSE))
        waits.append(await student.move(rng.randint(1, 4) * (-1) ** turn))
    return waits


async def open_example(student: Student, rng: random.Random) -> float:
    await asyncio.sleep(rng.uniform(0, EXAMPLE_WITHIN))
    return await student.open_example()


async def fit_upload(page: Page, number: int) -> None:
    content = generated(12_000 + number).to_csv(index=False).encode()
    file = {"name": f"upload{number}.csv", "mimeType": "text/csv", "buffer": content}
    await page.locator("input[type=file]").set_input_files(file)  # type: ignore[arg-type]
    await expect(page.get_by_text(f"upload{number}.csv has")).to_be_visible()
    await go(page, "Model")
    await until_results(page, "Fit the model")
    await expect(page.get_by_text(f"rows of upload{number}.csv")).to_be_visible()


async def classroom(browser: Browser, url: driver.Address, in_browsers: bool) -> None:
    peak, rng = PeakMemory(url.pid), random.Random(0)
    students = [
        InBrowser(await arrive(browser, f"{url}/{lesson}"))
        if in_browsers
        else await Visitor.arrive(url, lesson)
        for lesson in (NAMES[seat % len(NAMES)] for seat in range(STUDENTS))
    ]
    uploaders = [await arrive(browser, f"{url}/data", "text=Upload a table") for _ in range(2)]
    fits = asyncio.gather(*map(fit_upload, uploaders, range(2)))
    moves = np.ravel(await asyncio.gather(*(follow_lesson(each, rng) for each in students)))
    examples = await asyncio.gather(*(open_example(each, rng) for each in students))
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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--in-browsers", action="store_true", help="give each student a Chromium page (6 GB in all)"
    )
    in_browsers = parser.parse_args().in_browsers
    with driver.server() as url:
        async with chromium() as browser:
            await classroom(browser, url, in_browsers)


if __name__ == "__main__":
    asyncio.run(main())
