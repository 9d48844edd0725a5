from math import comb

import numpy as np
import pytest

from stackcp.conformal.ranks import conformal_rank
from stackcp.course.lottery import simulation


@pytest.mark.parametrize(("n", "m"), [(10, 10), (50, 200), (20, 1000)])
def test_the_lottery_draws_the_law_in_its_formulas(n, m):
    k, found = conformal_rank(n, simulation.ALPHA), simulation.bins(n, m)
    law = [comb(k + c - 1, c) * comb(n - k + m - c, m - c) / comb(n + m, m) for c in range(m + 1)]
    binned = [sum(law[start : start + found.per]) for start in range(0, m + 1, found.per)]
    np.testing.assert_allclose(found.law, binned, atol=1e-12)
    assert simulation.chance_below_target(n, m) == pytest.approx(sum(law[: 9 * m // 10]))


def test_coverage_is_tight_only_when_both_kinds_of_row_are_many():
    widths = [
        np.ptp(simulation.usual_range(n, m)) for n, m in [(50, 2000), (2000, 50), (2000, 2000)]
    ]
    assert min(widths[:2]) > 3 * widths[2]
