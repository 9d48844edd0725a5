"""The rule for stock, and what is said of totals and leads."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from stackcp.errors import InputError
from stackcp.estimators.answers import Request
from stackcp.tasks.forecasting import by_lead, stock, totals
from stackcp.tasks.forecasting.trial import TotalRecord


@pytest.mark.parametrize(("short", "left_over"), [(9, 1), (2, 5), (3, 3), (0.4, 0.01)])
def test_the_level_from_costs_gives_the_cheapest_stock(short, left_over):
    law, demand, orders = stats.poisson(40), np.arange(200), np.arange(100)[:, None]
    costs = short * (demand - orders).clip(0) + left_over * (orders - demand).clip(0)
    level, _ = stock.level_from_costs(short, left_over)
    assert law.ppf(level) == (costs @ law.pmf(demand)).argmin()


@pytest.mark.parametrize(
    ("short", "left_over", "level", "words"),
    [
        (0, 3, 0, "stock nothing"),
        (1e308, 1e308, 0.5, "equal"),
        (1e300, 1e-300, 0.999, "above 99.9%"),
        (1e-300, 1e300, 0.001, "below 0.1%"),
        (999, 1, 0.999, "give a service level of 99.9%"),
    ],
)
def test_extreme_costs_get_a_level_and_a_reason(short, left_over, level, words):
    found, reason = stock.level_from_costs(short, left_over)
    assert found == level
    assert words in reason


@pytest.mark.parametrize(
    ("short", "left_over", "words"),
    [(None, 1, "both costs"), (0, 0, "equally good"), (1, 0, "no best"), (-1, 1, "zero or more")],
)
def test_costs_with_no_best_stock_are_explained(short, left_over, words):
    with pytest.raises(InputError, match=words):
        stock.level_from_costs(short, left_over)


@pytest.mark.parametrize(
    ("tested", "covered", "spans", "words"),
    [
        (1, 1, 1, "proves little: the test holds only one"),
        (13, 0, 2, "a bad sign, but no proof: the tries overlap"),
        (37, 28, 4, "is normal"),
        (709, 537, 60, "clearly below 90%"),
    ],
)
def test_a_record_of_totals_counts_only_separate_spans(tested, covered, spans, words):
    assert words in totals.weight_of(TotalRecord(tested, covered, spans, 1), 0.1, "month", 12, 1)


@pytest.mark.parametrize(
    ("side", "unit", "expected"),
    [
        ("both", "kg", "about 310,000 kg in total, probably between 285,000 and 335,000."),
        ("upper", "$", "about $310,000 in total, probably at most $335,000."),
    ],
)
def test_the_headline_rounds_its_figures_alike(side, unit, expected):
    figures = pd.Series({"prediction": 310_123.4, "lower": 284_900, "upper": 335_222})
    found = totals.headline("Next year", figures, Request(0.1, side), unit, "in total")
    assert " ".join(found.split()) == f"Next year: {expected}"


@pytest.mark.parametrize(
    ("steps", "words"), [(24, "never clearly below"), (1000, "clearly below 90% at 2 months ahead")]
)
def test_a_low_lead_is_named_only_if_chance_cannot_explain_it(steps, words):
    table = pd.DataFrame(
        {"lead": [1, 2, 3], "rows": steps, "coverage": [0.9, 0.78, 0.89], "width_median": 5.0}
    )
    found = by_lead.figures(SimpleNamespace(by_lead=lambda alpha: table, n_steps=steps), 0.1)
    assert words in by_lead.sentences(found, 0.1, "month", "")[0]
