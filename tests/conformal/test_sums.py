import numpy as np
import pytest

from stackcp.conformal.sums import ranked_sums


@pytest.mark.parametrize("sizes", [(1, 1), (3, 0, 4), (900, 1_000, 700, 1_100)])
@pytest.mark.parametrize("disagreement", [0, 0.1, 30])
@pytest.mark.parametrize("digits", [0, 12])
def test_ranked_sums_match_a_sort_of_all_sums(sizes, disagreement, digits):
    rng = np.random.default_rng(0)
    by_fold = [np.sort(rng.exponential(size=size).round(digits)) for size in sizes]
    centres = (disagreement * rng.normal(size=(len(sizes), 60))).round(digits)
    sums = [errors[:, None] + centre for errors, centre in zip(by_fold, centres, strict=True)]
    ordered = np.sort(np.vstack(sums), axis=0)
    for rank in (1, len(ordered) // 2, int(0.9 * len(ordered)), len(ordered)):
        found = ranked_sums(by_fold, centres, rank)
        np.testing.assert_allclose(found, ordered[rank - 1], rtol=0, atol=1e-10)
