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
