"""What `evaluate` needs to tell a whole story: the presenter's words, and further findings."""

import math
from argparse import Namespace

from stackcp.cli.shared import progress_bar, say
from stackcp.errors import InputError
from stackcp.estimators.cluster import on_cluster
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.explain.drivers import drivers
from stackcp.evaluation.settings import Settings, require_column
from stackcp.prediction import new_cases
from stackcp.prediction.new_rows import Request, fit_predictor, unlabelled_rows
from stackcp.reporting.story.gain import could_be_estimate
from stackcp.reporting.story.presentation import PresentationOptions
from stackcp.tables.table import Table, kind_of
from stackcp.text import label_text


def _check_estimate(table: Table, settings: Settings, name: str) -> None:
    require_column(table, name)
    column, target = table.frame[name], table.frame[settings.target]
    if name in (settings.target, settings.time):
        raise InputError(f"--estimate needs a column of today's estimates, not {name!r} itself.")
    if settings.task == "regression":
        if kind_of(column) != "number":
            raise InputError(f"--estimate needs a column of numbers, and {name!r} is not one.")
    elif {*map(label_text, target.dropna().unique())}.isdisjoint(map(label_text, column.unique())):
        raise InputError(
            f"--estimate needs a column with the labels of {settings.target!r}, and {name!r} has "
            "none of them."
        )


def labels_from(table: Table, settings: Settings, options: Namespace) -> PresentationOptions:
    if options.threshold is not None:
        if settings.task != "regression":
            raise InputError("--threshold is for a target of numbers; drop it, or set --task.")
        if not math.isfinite(options.threshold):
            raise InputError("--threshold must be a finite number.")
    if options.estimate is not None:
        _check_estimate(table, settings, options.estimate)
    return PresentationOptions(
        options.title,
        options.unit,
        options.noun,
        threshold=options.threshold,
        estimate=options.estimate,
    )


def estimate_notes(analysis: Analysis, presentation: PresentationOptions) -> list[str]:
    name = presentation.estimate
    if name is None or could_be_estimate(analysis, analysis.test_rows[name]):
        return []
    return [f"The test rows have no estimate in {name!r}, so the gain is over having no model."]


def add_findings(analysis: Analysis, alpha: float, scheduler: str | None) -> None:
    """Each takes a fit. One that cannot be had costs a slide, not the results."""
    new, notes = unlabelled_rows(analysis), []
    request = Request(alpha, allow_empty=analysis.settings.allow_empty)
    with on_cluster(scheduler), progress_bar() as progress:
        try:
            analysis.findings["drivers"] = drivers(analysis, alpha, progress)
        except InputError as error:
            notes.append(f"Left out what drives the prediction. {error}")
        try:
            if len(new.frame):
                model = fit_predictor(analysis, False, progress)
                analysis.findings["new cases"] = new_cases.predicted(analysis, model, new, request)
        except InputError as error:
            notes.append(f"Left out the rows without a target. {error}")
    say(*notes)
