import numpy as np
import pandas as pd
import pytest

from stackcp.estimators.preprocessing.target import rounded
from stackcp.reporting.charts.style import literal, new_figure, with_units


@pytest.mark.parametrize(
    ("title", "unit", "shown"),
    [
        ("Median width", "$", "Median width ($)"),
        ("cost ($)", "$", "cost ($)"),
        ("speed in km per hour", "km per hour", "speed in km per hour"),
        ("mass", "m", "mass (m)"),
        ("Width", "<b>%{x}", "Width (<b>%{x})"),
        ("Width", "", "Width"),
    ],
)
def test_an_axis_states_its_unit_once_and_as_text(title, unit, shown):
    layout = with_units(new_figure(title, title), y=unit).layout
    assert (layout.xaxis.title.text, layout.yaxis.title.text) == (literal(title), literal(shown))


def test_only_a_column_of_whole_numbers_loses_its_decimals():
    rows = pd.DataFrame({"upper": [84, 133, np.inf], "guess": [-2.5, 84, 133], "row": [1, 2, 3]})
    assert rounded(rows).to_dict("list") == {
        "upper": ["84", "133", "∞"],
        "guess": ["-2.50", "84.0", "133"],
        "row": [1, 2, 3],
    }
