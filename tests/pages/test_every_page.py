import pytest
from streamlit.testing.v1 import AppTest

from stackcp.app.navigation import script
from tests.pages.saved import KINDS
from tests.pages.visitor import APP, run_script

AFTER_A_FIT = [
    "results",
    "runs",
    "rows",
    "compare",
    "trust",
    "inside",
    "predict",
    "present",
    "share",
]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_page_shows_a_reopened_run_and_leaves_it_as_it_was(visitor, kind):
    figures = visitor.open_saved(kind).metrics
    for page in ("data", "model", *AFTER_A_FIT):
        visitor.go(page)
        assert visitor.app.title or visitor.app.header, page
        assert not visitor.app.error, page
        assert "No model is fitted yet" not in visitor.text
    assert visitor.go("results").metrics == figures


def test_a_page_that_comes_too_early_names_the_missing_step(visitor):
    for page in ("model", *AFTER_A_FIT):
        assert "There is no data yet" in visitor.go(page).text
    visitor.go("data").set("Or pick an example", "concrete")
    for page in AFTER_A_FIT:
        assert "No model is fitted yet" in visitor.go(page).text


@pytest.mark.usefixtures("new_visitor")
@pytest.mark.parametrize("page", ["data", "model", "results", "compare"])
def test_a_deep_link_as_the_first_request_goes_through_the_router(page):
    app = run_script(AppTest.from_file(APP, default_timeout=300).switch_page(script(page)))
    assert [title.value.lower() for title in app.title] == [page]
    assert any("<style" in html.proto.body for html in app.get("html"))
