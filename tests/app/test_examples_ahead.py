from types import SimpleNamespace

import pytest

from stackcp.app.jobs import specs
from stackcp.app.sections import featured
from stackcp.app.server import warm_up
from stackcp.tables.examples import EXAMPLES


@pytest.mark.slow
def test_start_offers_a_price_a_yes_or_no_and_a_series():
    price, decision, series = (
        (EXAMPLES[key], specs.opening_settings(EXAMPLES[key].load(), EXAMPLES[key].target))
        for key in featured.EXAMPLES
    )
    assert (price[0].unit, price[1].task, price[1].horizon) == ("$", "regression", None)
    assert set(decision[0].load().frame[decision[1].target]) == {"yes", "no"}
    assert series[1].horizon == 12


@pytest.mark.parametrize(("gigabytes", "expected"), [(2, []), (4, list(featured.EXAMPLES))])
def test_they_are_fitted_ahead_if_memory_allows(monkeypatch, gigabytes, expected):
    done, ordered = SimpleNamespace(finished=True), []
    monkeypatch.setattr("stackcp.app.jobs.reading.shared_memory", lambda: gigabytes * 2**30)
    monkeypatch.setattr(specs, "prefit_example", lambda key: ordered.append(key) or done)
    warm_up._fit_other_examples(done)
    assert ordered == expected
