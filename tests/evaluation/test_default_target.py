import numpy as np
import pandas as pd
import pytest

from stackcp.evaluation.default_target import likely_target
from stackcp.tables.table import Table


@pytest.mark.parametrize(
    ("names", "target"),
    [
        ("X Y rain area", "area"),
        ("rain area X Y", "area"),
        ("carat price x y z", "price"),
        ("x y z", "z"),
        ("x y", "y"),
        ("x y weight", "y"),
        ("Y rain area", "Y"),
        ("x1 x2 y rain area", "y"),
    ],
)
def test_a_coordinate_is_not_the_likely_target(names, target):
    values = np.random.default_rng(0).normal(size=(30, len(names.split())))
    assert likely_target(Table(pd.DataFrame(values, columns=names.split()))) == target


def ending_in(**columns):
    rng = np.random.default_rng(0)
    start = {"size": rng.normal(size=200), "rent": rng.normal(size=200)}
    ends = {name: pd.Series(cells * 200)[:200] for name, cells in columns.items()}
    return Table(pd.DataFrame(start | ends))


@pytest.mark.parametrize(
    "columns",
    [
        {"extra": ["painted", "sold", *[None] * 20]},
        {"Comments": ["fine", "late"]},
        {"street": [f"Road {n}" for n in range(60)]},
        {"lat": [1.5, 2.5], "long": [3.5, 4.5]},
        {"pickupLatitude": [1.5, 2.5], "Longitude (deg)": [3.5, 4.5]},
        {"intake_complete": [0, 2, 2]},
        {"Year": [2019, 2020], "month": [1, 2, 3]},
        {"firm": ["A", "B", "C", "D"], "year": [2019, 2020, 2021]},
        {"PLZ": ["10115", "80331"]},
        {"store_id": [1, 2, 3]},
    ],
    ids=lambda columns: next(iter(columns)),
)
def test_what_places_or_annotates_a_row_is_passed_over(columns):
    assert likely_target(ending_in(**columns)) == "rent"


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("churned", ["yes", "no"]),
        ("course_complete", [0, 1]),
        ("sales per day", [1.5, 2.5]),
        ("Note", [1.3, 2.7]),
        ("long", [1.5, 2.5]),
        ("sold", [1.5, 2.5, None, None]),
        ("label", [f"kind {n}" for n in range(60)]),
    ],
)
def test_a_last_column_that_could_be_an_outcome_is_the_target(name, cells):
    assert likely_target(ending_in(**{name: cells})) == name
