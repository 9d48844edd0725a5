import numpy as np
import pytest
from sklearn.neighbors import KNeighborsRegressor

from stackcp import InputError
from stackcp.conformal.ranks import conformal_rank
from stackcp.course.shared.samples import Sample, wavy
from stackcp.course.stability import simulation
from stackcp.course.stability.symmetric import score_last_row, symmetric_outputs
from stackcp.estimators.stack import StackPlan


def test_leaving_out_a_fold_moves_the_tree_far_more_than_the_line():
    line, tree = (np.ptp(simulation.refits(name)[1], axis=0).mean() for name in simulation.LEARNERS)
    assert tree > 3 * line > 0


@pytest.mark.slow
def test_the_bound_is_stronger_for_a_stable_learner_and_always_cautious(monkeypatch):
    monkeypatch.setattr(simulation, "REPEATS", 60)
    stable, unstable = (
        simulation.simulate(learner, lambda *_: None) for learner in simulation.LEARNERS
    )
    assert stable.bound.max() > unstable.bound.max() + 0.1
    for found in (stable, unstable):
        # Proposition 3 holds sample by sample, so it holds of the shares too.
        floor = found.symmetric_coverage - found.delta - found.h
        assert floor.max() <= found.feasible_coverage + 1e-9
        np.testing.assert_allclose(found.bound, floor + 0.9 - found.symmetric_coverage, atol=1e-9)
        # A valid method falls below this in fewer than 1 simulation in 5,000.
        assert min(found.symmetric_coverage, found.feasible_coverage) > 0.73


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
        covered += score_last_row(again, turned.y, 0.2).covered
    assert covered == conformal_rank(19, 0.2)
    with pytest.raises(InputError, match="equal folds"):
        symmetric_outputs(plan, sample.features().take(slice(19)), sample.y[:19])
