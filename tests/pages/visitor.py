"""The dashboard without a browser: Streamlit's `AppTest`, driven by the words on the page.

    def test_compare_names_the_rival(visitor):
        visitor.open_saved("numbers").go("compare")
        assert "CQR" in visitor.text

Every move runs the page to its end, with any job that it starts, and fails if the page does.
"""

import io
import json
import re
import sys
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.element_tree import Block, Widget

from stackcp.app.navigation import script
from tests.pages.saved import saved_analysis
from tests.small import small_effort

APP = Path(__file__).resolve().parents[2] / "app.py"


def as_read(markdown):
    """Without the escapes that keep a user's text from becoming markup."""
    return re.sub(r"\\([!-/:-@\[-`{-~])", r"\1", markdown).replace("\u2060", "")


def run_script(app):
    main = sys.modules["__main__"]
    try:
        app.run()
    finally:  # Streamlit leaves its script there, and a spawned process would run that
        sys.modules["__main__"] = main
    assert not app.exception, app.exception[0].message
    return app


def _words(element):
    if isinstance(element, Block):
        return [getattr(element, "label", "")]
    if element.type == "html":
        return []
    if element.type == "table":
        return [*element.value.columns, *element.value.to_numpy().ravel()]
    return [getattr(element.proto, field, "") for field in ("label", "body")]


class File(NamedTuple):
    name: str
    content: bytes

    @property
    def frame(self):
        return pd.read_csv(io.BytesIO(self.content))


class Visitor:
    """One tab, on the Start page. Moves return the visitor, so that they can be chained."""

    def __init__(self, offered, token=None):
        self.app = AppTest.from_file(APP, default_timeout=300)
        self._offered, self._downloads, self._held = offered, {}, {}
        if token:
            self.app.session_state.visitor = token
        self.run()

    def new_tab(self):
        return Visitor(self._offered, self.app.session_state.visitor)

    def run(self):
        for key, state in self._held.items():  # what a browser would send, and AppTest does not
            self.app.session_state[key] = state
        self._offered.clear()
        run_script(self.app)
        self._downloads = dict(self._offered)
        assert "a fault in stackcp" not in self.text, "the captured log has the traceback"
        return self

    # What is on the page

    @property
    def text(self):
        """Headings, sentences, labels and short tables, a line each. Expanders count as open."""
        return "\n".join(
            as_read(str(words)) for each in self.app for words in _words(each) if words
        )

    @property
    def metrics(self):
        assert self.app.metric, f"there are no figures in:\n{self.text}"
        return {as_read(each.label): as_read(each.value) for each in self.app.metric}

    @property
    def charts(self):
        """Each Plotly figure, as a dict of `data` and `layout`."""
        return [json.loads(chart.proto.spec) for chart in self.app.get("plotly_chart")]

    @property
    def slides(self):
        """The HTML of each slide on Present, by its key."""
        (viewer,) = self.app.get("bidi_component")
        return {each["key"]: each["html"] for each in json.loads(viewer.proto.json)["slides"]}

    def widget(self, label):
        """The first with this label, or else the first whose label holds these words."""
        labelled = [(as_read(each.label), each) for each in self.app if isinstance(each, Widget)]
        found = [each for own, each in labelled if own == label]
        found += [each for own, each in labelled if label in own]
        assert found, f"there is no {label!r} among {[own for own, _ in labelled]}"
        return found[0]

    # Moves

    def go(self, page, **query):
        """By the page's URL, such as "trust"."""
        self._held = {}
        self.app.switch_page(script(page)).query_params.update(query)
        return self.run()

    def click(self, label):
        self.widget(label).click()
        return self.run()

    def set(self, label, value):
        """Type or choose. An option is given by its value, or as it is shown."""
        self.widget(label).set_value(value)
        return self.run()

    def open_tab(self, key, label):
        """For tabs that draw only the open one. The others' content is always there."""
        self._held[key] = label
        return self.run()

    def show_slide(self, key):
        self._held["slides"] = {"view": {"slide": key, "showing": False}}
        return self.run()

    def upload(self, name, content):
        """Bytes, or a frame as CSV, to the page's first uploader."""
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False).encode()
        self.app.file_uploader[0].set_value((name, content, "application/octet-stream"))
        return self.run()

    def download(self, label):
        name, make = self._downloads[as_read(self.widget(label).label)]
        content = make()
        return File(name, content.encode() if isinstance(content, str) else content)

    # Short cuts

    def load(self, content, name="table.csv"):
        return self.go("data").upload(name, content)

    def fit(self, *learners, folds=2):
        """It ends on Results. Ridge alone is the cheapest stack, and 400 rows the cheapest table:
        a small one is tested in five turns."""
        self.go("model").widget("Base learners").set_value(list(learners or ["ridge"]))
        return self.set("Folds (K)", folds).click("Fit the model")

    def open_saved(self, kind):
        """It ends on Results, with a run that is fitted once for all tests."""
        return self.load(saved_analysis(kind, small_effort), "analysis.stackcp")
