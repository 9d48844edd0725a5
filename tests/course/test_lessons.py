"""Each lesson's takeaway is true at its default settings; and the symmetric stack is valid."""

import numpy as np
import pytest
from sklearn.neighbors import KNeighborsRegressor

from stackcp import InputError
from stackcp.conformal.ranks import conformal_rank
from stackcp.course import drift, sets, split, stability, stacking, uneven
from stackcp.course.methods import METHODS
from stackcp.course.samples import Sample, wavy
from stackcp.course.source import FEWEST_ROWS, Source
from stackcp.estimators.stack import StackPlan
from stackcp.estimators.symmetric import judge_last_row, symmetric_outputs


def quietly(*_):
    pass


def test_own_bars_miss_too_often_and_a_useless_model_pays_in_width():
    bands = {model: split.error_bars(model, 0.1, seed=1) for model in split.MODELS}
    assert bands["Overfitted"][0].covered.mean() < 0.8
    assert all(0.87 < conformal.covered.mean() < 0.93 for _, conformal in bands.values())
    assert bands["Useless"][1].width > 2 * bands["Sensible"][1].width


def test_nine_rows_are_the_fewest_for_90_percent():
    assert [split.sorted_scores(n, 0.1)[1] for n in (8, 9, 19)] == [9, 9, 18]


def awkward_source():
    """The smallest table allowed, with a skewed target and ties in both columns."""
    rng = np.random.default_rng(0)
    x = rng.integers(12, size=FEWEST_ROWS).astype(float)
    return Source("x", "y", "", "row", Sample(x, np.round(rng.lognormal(x / 6, 0.7))))


def test_a_new_score_is_equally_likely_to_land_in_each_gap_even_with_ties():
    for scores in (split.unseen()[1].errors, np.arange(75.0) % 3):
        np.testing.assert_allclose(split.gap_shares(scores), np.full(10, 0.1), atol=0.02)


def test_a_small_awkward_table_keeps_the_promise_on_average_and_fills_every_rank():
    source = awkward_source()
    bands = [split.error_bars("Overfitted", 0.1, seed, source)[1] for seed in range(40)]
    assert 0.88 < np.mean([band.covered.mean() for band in bands]) < 0.95
    assert len(split.sorted_scores(60, 0.1, source)[0]) == 60


def test_the_table_of_folds_holds_predictions_from_the_other_folds():
    (x, y), folds, predictions, *_ = stacking.out_of_fold_matrix(awkward_source())
    for fold in range(stacking.FOLDS):
        own = folds == fold
        line = np.polyval(np.polyfit(x[~own], y[~own], 1), x[own])
        np.testing.assert_allclose(predictions[own, 0], line)


def test_leaving_out_a_fold_moves_the_tree_far_more_than_the_line():
    line, tree = (np.ptp(stability.refits(name)[1], axis=0).mean() for name in stability.LEARNERS)
    assert tree > 3 * line > 0


def test_in_sample_predictions_break_coverage():
    assert 0.87 < stacking.honest_or_not(False).covered.mean() < 0.93
    assert stacking.honest_or_not(True).covered.mean() < 0.8


@pytest.mark.slow
def test_a_stack_is_narrower_than_a_split_most_of_all_with_few_rows():
    found = stacking.small_samples(quietly)
    savings = found.widths[:, 1] - found.widths[:, 0]
    assert (savings > 0).all()
    assert savings[0] == np.inf
    assert savings[1] > savings[-1]
    assert (found.coverages > 0.87).all()


@pytest.mark.slow
def test_only_methods_that_learn_the_noise_serve_the_noisy_zone():
    bands = [uneven.uneven_band(method, 0.1) for method in METHODS]
    assert all(0.87 < band.covered.mean() < 0.93 for band in bands)
    constant, paper, adaptive, cqr = (uneven.zones(band).coverage.min() for band in bands)
    assert max(constant, paper) < 0.75
    # Over samples the noisy zone gets 89%, give or take 3; the lesson's sample is a poor one.
    assert min(adaptive, cqr) > 0.8


@pytest.mark.parametrize("kind", drift.DRIFTS)
def test_drift_lowers_coverage_without_widening_intervals(kind):
    curve = drift.drift_curve(kind)
    assert 0.87 < curve[0] < 0.93
    assert curve[-1] < 0.75
    assert drift.drifted(kind, 5.0).width < 1.15 * drift.drifted(kind, 0.0).width


@pytest.mark.slow
def test_the_bound_is_stronger_for_a_stable_learner_and_always_cautious():
    stable, unstable = (stability.simulate(learner, quietly) for learner in stability.LEARNERS)
    assert stable.bound.max() > unstable.bound.max() + 0.1
    for found in (stable, unstable):
        assert found.bound.max() < found.feasible_coverage
        assert 0.85 < found.feasible_coverage < 0.95
        assert 0.85 < found.symmetric_coverage < 0.95


def test_the_symmetric_stack_satisfies_propositions_1_and_2():
    """Permuting the rows permutes the outputs, so each row in turn can play the new one."""
    sample, plan = (
        wavy(20, np.random.default_rng(0)),
        StackPlan.of([KNeighborsRegressor(1), "ridge"], "quick", 4, 0, 1),
    )
    outputs, covered = symmetric_outputs(plan, sample.features(), sample.y), 0
    for turn in range(20):
        order = np.roll(np.arange(20), turn)
        turned = Sample(sample.x[order], sample.y[order])
        again = symmetric_outputs(plan, turned.features(), turned.y)
        np.testing.assert_allclose(again.predictions, outputs.predictions[order])
        covered += judge_last_row(again, turned.y, 0.2).covered
    assert covered == conformal_rank(19, 0.2)
    with pytest.raises(InputError, match="equal folds"):
        symmetric_outputs(plan, sample.features().take(slice(19)), sample.y[:19])


def test_a_rare_class_is_neglected_until_each_class_is_covered():
    overall, each = sets.atlas(0.1, by_class=False), sets.atlas(0.1, by_class=True)
    assert 0.87 < overall.covered.mean() < 0.93
    assert overall.coverage_by_kind[-1] < 0.7
    assert each.coverage_by_kind.min() > 0.84
    assert each.sets.sum() > overall.sets.sum()
    between, far = np.abs(overall.points[:, 0]) < 0.2, np.abs(overall.points[:, 0]) > 2
    assert overall.sets[between].mean() > 1.5 * overall.sets[far].mean()
