"""What each learner adds."""

from dataclasses import replace

import numpy as np

from stackcp.arrays import Floats, finite
from stackcp.conformal.outputs import BaseOutputs
from stackcp.estimators.learners.catalogue import LEARNERS, label_of
from stackcp.estimators.parallel import Progress
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.evidence import Evidence
from stackcp.evaluation.findings import Contribution, Contributions
from stackcp.evaluation.run import prepare


def costs(analysis: Analysis, alpha: float) -> Floats:
    return analysis.outcome("stacked", alpha).costs


def _without(analysis: Analysis, dropped: int) -> Analysis:
    """The levels above the learners are fitted again; no learner is."""
    learners = analysis.settings.learners
    others = learners[:dropped] + learners[dropped + 1 :]
    has_forest = any(LEARNERS[name].is_forest for name in others)

    def fewer(outputs: BaseOutputs) -> BaseOutputs:
        owners = np.repeat(np.arange(len(learners)), outputs.predictions.shape[1] // len(learners))
        hints = outputs.hints if has_forest else None
        return BaseOutputs(outputs.predictions[:, owners != dropped], hints)

    settings, fits = analysis.settings.changed(learners=others), []
    splits = [trial.split for trial in analysis.trials]
    for trial, prepared in zip(
        analysis.trials, prepare(analysis.table, settings, splits), strict=True
    ):
        evidence: Evidence = trial.evidence
        plan, (_, train, test) = evidence.plan(prepared.plan), prepared.features()
        roles = plan.roles(train, prepared.target, prepared.groups)
        stack = plan.top(train, prepared.target, roles, fewer(evidence.out_of_fold), [])
        tested = stack.complete(test, fewer(evidence.test))
        fits.append((trial.split, replace(evidence, out_of_fold=stack.out_of_fold, test=tested)))
    return type(analysis)(analysis.table, settings, fits)


def contributions(
    analysis: Analysis, alpha: float, progress: Progress | None = None
) -> Contributions:
    learners, counted, found = analysis.settings.learners, analysis.counted, []
    whole = costs(analysis, alpha)[counted]
    for place, learner in enumerate(learners):
        if progress:
            progress(place, len(learners), f"Blending without {label_of(learner)}")
        with np.errstate(invalid="ignore", divide="ignore"):
            changes = (costs(_without(analysis, place), alpha)[counted] - whole) / whole.mean()
            change, error = changes.mean(), changes.std() / np.sqrt(len(changes))
        found.append(Contribution(learner, finite(change), finite(error)))
    return Contributions(alpha, tuple(found))
