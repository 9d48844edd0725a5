"""Identifiers that repeat."""

import numpy as np
import pandas as pd
import pytest

from stackcp.diagnostics.questions import questions
from stackcp.evaluation.settings import default_settings, left_out_notes
from stackcp.tables.table import Table


def visits(name, units, spell=int):
    rng = np.random.default_rng(0)
    unit = rng.permutation(np.arange(300) % units)
    spend = rng.normal(size=units)[unit] + rng.normal(0, 0.1, 300)
    columns = {name: [spell(7 * each + 100) for each in unit], "age": rng.normal(size=300)}
    return Table(pd.DataFrame(columns | {"spend": spend}))


@pytest.mark.parametrize(
    ("name", "units", "spell"),
    [
        ("customer_id", 60, int),
        ("customerId", 100, "C{}".format),
        ("Sample ID", 260, int),
        ("#", 260, int),
        ("Patient No.", 100, int),
    ],
)
def test_a_repeating_identifier_is_left_out_and_offered_as_the_group(name, units, spell):
    table = visits(name, units, spell)
    settings = default_settings(table)
    assert settings.predictors == ("age",)
    assert "can be the group column" in left_out_notes(table, settings)[0]
    [question] = questions(table, settings)
    assert question.remedy.changes == {"group": name}


def test_a_few_stores_are_a_predictor_and_still_asked_about():
    table = visits("store_id", 12)
    settings = default_settings(table)
    assert settings.predictors == ("store_id", "age")
    assert questions(table, settings)[0].remedy.changes == {"group": "store_id"}


@pytest.mark.parametrize("name", ["heat_index", "key", "paid", "COVID", "# of rooms"])
def test_measures_that_repeat_are_predictors(name):
    assert name in default_settings(visits(name, 100)).predictors
