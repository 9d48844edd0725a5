"""How long a run will take, before it starts."""

from joblib import cpu_count

from stackcp.analysis.run import Prepared
from stackcp.models.costs import fit_seconds, quantile_forest_seconds


def run_seconds(turns: list[Prepared]) -> float:
    prepared = turns[0]
    plan, shape = prepared.plan, (len(prepared.target), len(prepared.settings.predictors))
    fits = [fit_seconds(learner, plan.effort, *shape, plan.n_classes) for learner in plan.learners]
    rival = 0 if plan.n_classes else quantile_forest_seconds(*shape)
    return len(turns) * max((sum(fits) * (plan.n_folds + 1) + rival) / cpu_count(), rival, *fits)
