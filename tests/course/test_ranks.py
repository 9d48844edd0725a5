import numpy as np

from stackcp.course.ranks import simulation
from tests.course.samples import awkward_source


def test_nine_rows_are_the_fewest_for_90_percent():
    assert [simulation.sorted_scores(n, 0.1)[1] for n in (8, 9, 19)] == [9, 9, 18]


def test_a_new_score_is_equally_likely_to_land_in_each_gap_even_with_ties():
    for scores in (simulation.unseen()[1].errors, np.arange(75.0) % 3):
        np.testing.assert_allclose(simulation.gap_shares(scores), np.full(10, 0.1), atol=0.02)


def test_the_smallest_table_fills_every_rank():
    assert len(simulation.sorted_scores(60, 0.1, awkward_source())[0]) == 60
