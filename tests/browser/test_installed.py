"""The built wheel, used from outside the checkout."""

import json
import os
import subprocess
import sys
import zipfile

import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.samples import houses


@pytest.mark.slow
def test_both_subcommands_work_from_a_wheel(page, tmp_path):
    def call(*words, **options):
        return subprocess.run(words, check=True, capture_output=True, **options).stdout

    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, driver.ROOT)
    wheel, site = next(tmp_path.glob("*.whl")), tmp_path / "site"
    tops = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist()}
    assert {top for top in tops if not top.endswith(".dist-info")} == {"stackcp"}
    install = ["install", "--no-deps", "--no-index", "--no-compile", "--target", site, wheel]
    call(sys.executable, "-m", "pip", *install)

    script, outside = (
        site / "bin" / "stackcp",
        {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}},
    )
    houses().to_csv(tmp_path / "houses.csv", index=False)
    words = ["evaluate", "houses.csv", "--target", "price", "--learners", "ridge", "--json"]
    assert json.loads(call(script, *words, **outside))["results"][0]["coverage"] > 0.7
    with driver.server([script], **outside) as url:
        driver.visit(page, f"{url}/data")
        driver.choose(page, "Or pick an example", "Concrete strength")
        expect(page.get_by_text("has 1,030 rows")).to_be_visible()
        expect(page.get_by_test_id("stApp")).to_have_css("color", "rgb(27, 36, 48)")  # our theme
