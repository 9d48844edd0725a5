import numpy as np
import pandas as pd
import pytest

from stackcp.app.components.grids import number_format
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
    columns = [84, 133, np.inf], [-2.5, 84, 133], [0.0123, 0.0, np.nan], [1e-14, 2e-14]
    formats = [number_format(pd.Series(each)) for each in columns]
    assert formats == ["%,.0f", "%,.1f", "%,.4f", "%.3g"]
