"""How long a run will take, before it starts."""

from joblib import cpu_count

from stackcp.analysis.forward import REFITS
from stackcp.analysis.run import Prepared
from stackcp.models.costs import fit_seconds, quantile_forest_seconds

_PAST_COLUMNS = 12


def run_seconds(turns: list[Prepared]) -> float:
    prepared = turns[0]
    plan, shape = prepared.plan, (len(prepared.target), len(prepared.settings.predictors))
    fits = [fit_seconds(learner, plan.effort, *shape, plan.n_classes) for learner in plan.learners]
    rival = 0 if plan.n_classes else quantile_forest_seconds(*shape)
    if prepared.settings.horizon is not None:
        # The series' own past adds columns; the folds are smaller, and both methods are refitted.
        shape = shape[0], 2 * shape[1] + _PAST_COLUMNS
        stack = sum(
            fit_seconds(each, plan.effort, *shape, plan.n_classes) for each in plan.learners
        )
        rival = 0 if plan.n_classes else quantile_forest_seconds(*shape)
        return (stack * (plan.n_folds / 2 + REFITS) + rival * (1 + REFITS)) / cpu_count()
    return len(turns) * max((sum(fits) * (plan.n_folds + 1) + rival) / cpu_count(), rival, *fits)
