"""New rows, answered by a model fitted on all labelled rows."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stackcp import text
from stackcp.conformal.distribution import check_levels
from stackcp.diagnostics.wording import region_cautions, words_for
from stackcp.errors import InputError
from stackcp.estimators.model import AnyModel, gives_intervals, gives_sets
from stackcp.estimators.parallel import Progress
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.run import refit_first
from stackcp.evaluation.settings import Settings, check_side_of
from stackcp.evaluation.split import labelled_rows, shortage, split_columns
from stackcp.reporting.tables import with_columns
from stackcp.tables.options import ReadOptions
from stackcp.tables.reader import read_bytes
from stackcp.tables.table import Table, kind_of

_FAR = 0.25  # of the training range


@dataclass(frozen=True)
class Request:
    """What to say of each new row."""

    alpha: float
    side: str = "both"
    quantiles: tuple[float, ...] = ()
    thresholds: tuple[float, ...] = ()
    allow_empty: bool = True
    chances: bool = False  # of each label


def read_new_rows(
    table: Table,
    settings: Settings,
    content: bytes,
    name: str,
    options: ReadOptions,
    read: Callable[..., Table] = read_bytes,
) -> Table:
    """With the training table's types and missing codes, and its dialect if the file shows none."""
    kinds = {name: kind_of(table.frame[name]) for name in split_columns(settings)[:-1]}
    codes = (*table.options.missing_codes, *options.missing_codes)
    return read(content, name, replace(options, missing_codes=codes, earlier=table.options), kinds)


def doubts(analysis: Analysis, alpha: float) -> list[str]:
    """What the test says against trusting new predictions."""
    outcome = analysis.outcome("stacked", alpha)
    if not outcome.falls_short:
        return []
    return [
        f"In the test, only {text.percent(outcome.coverage)} of the {text.level(alpha)} "
        f"{words_for(analysis).region}s were right. These may well miss as often."
    ]


def check_new_rows(analysis: Analysis, new: Table, request: Request) -> None:
    if missing := [name for name in analysis.settings.predictors if name not in new.frame]:
        raise InputError(
            f"{new.name} lacks {text.listing([repr(name) for name in missing])}, which the model "
            "needs; add each as a column, even an empty one."
        )
    check_level(analysis, request.alpha)
    check_levels(np.array(request.quantiles))
    if np.isnan(request.thresholds).any():
        raise InputError("A threshold must be a number.")
    numeric = request.side != "both" or request.quantiles or request.thresholds
    if numeric if analysis.settings.task == "classification" else request.chances:
        raise InputError(
            "Sides, quantiles and thresholds are for numbers, and --chances is for labels; drop "
            "those that do not suit this target."
        )
    check_side_of(analysis.settings.changed(side=request.side))


def check_level(analysis: Analysis, alpha: float) -> None:
    if too_few := shortage(analysis.n_labelled, analysis.n_labelled, alpha):
        raise InputError(too_few)


def unlabelled_rows(analysis: Analysis) -> Table:
    table = analysis.table
    chosen = table.frame[analysis.settings.target].isna()
    place = chosen.cumsum() - 1
    written = {name: cells[chosen[cells.index].to_numpy()] for name, cells in table.written.items()}
    written = {
        name: cells.set_axis(place[cells.index].to_numpy()) for name, cells in written.items()
    }
    return Table(table.frame[chosen].reset_index(drop=True), [], table.name, written=written)


def oddities(analysis: Analysis, frame: pd.DataFrame) -> pd.Series:
    """For each row, why it is far outside the labelled rows; "" if it is not."""
    known = analysis.table.frame.iloc[labelled_rows(analysis.table, analysis.settings)]
    reasons = pd.Series("", frame.index, dtype="str")
    for name in analysis.settings.predictors:
        seen, column = known[name].dropna(), frame[name]
        if len(seen) == len(known):
            # The model fills such a gap with a typical value, and is as confident as ever.
            reasons[column.isna()] += f"{name} is missing, which it never was before; "
        if seen.empty or column.isna().all():
            continue
        if kind_of(seen) == "category":
            unseen = ~column.astype("str").str.casefold().isin(
                {each.casefold() for each in seen.unique()}
            )
            flags = {"is a new category": unseen & column.notna()}
        else:
            low, high = seen.min(), seen.max()
            reach = _FAR * (high - low)
            flags = {
                "is far below any seen": column < low - reach,
                "is far above any seen": column > high + reach,
            }
        for words, flagged in flags.items():
            reasons[flagged] += f"{name} {words}; "
    return reasons.str.removesuffix("; ")


@dataclass(frozen=True)
class Predictions:
    rows: pd.DataFrame  # the user's columns, then the prediction and its region
    oddities: pd.Series
    cautions: list[str]


@dataclass(frozen=True)
class Predictor:
    model: AnyModel
    notes: list[str]

    def predict(self, analysis: Analysis, new: Table, request: Request) -> Predictions:
        check_new_rows(analysis, new, request)
        model, alpha = self.model, request.alpha
        outputs, range_cautions = model.outputs_and_range_cautions(new.frame)
        further: dict[str, np.ndarray] = {}
        if gives_sets(model):
            judgement = model.level.judge(outputs)
            predictions, regions, cautions = model.level.decide(
                judgement, alpha, request.allow_empty
            )
            if request.chances:
                names = [f"chance_of_{text.label_text(label)}" for label in model.level.classes]
                further = dict(zip(names, model.level.chances(judgement).T, strict=True))
        elif gives_intervals(model):
            predictions, regions, cautions = model.level.answer(outputs, alpha, request.side)
            if request.quantiles:
                names = [f"quantile_{level:.10g}" for level in request.quantiles]
                found = model.level.quantiles(outputs, np.array(request.quantiles))
                further.update(zip(names, found.T, strict=True))
            if request.thresholds:
                names = [f"chance_above_{value:.10g}" for value in request.thresholds]
                below = model.level.cdf(outputs, np.array(request.thresholds))
                further.update(zip(names, 1 - below.T, strict=True))
        added = {
            "prediction": predictions,
            **analysis.region_columns(regions, self.model),
            **further,
        }
        cautions += [*doubts(analysis, alpha), *region_cautions(regions)]
        odd = oddities(analysis, new.frame)
        if len(flagged := odd[odd != ""]):
            cautions.append(
                f"{text.count(len(flagged), 'row is', 'rows are')} far outside the training data, "
                f"where the promise does not hold. The first is new row {flagged.index[0] + 1:,}: "
                f"{flagged.iloc[0]}."
            )
        else:
            cautions += range_cautions
        return Predictions(with_columns(new.as_written(), added), odd, cautions)


def _refit_differs(analysis: Analysis, progress: Progress | None) -> bool:
    schema, stack = refit_first(analysis, progress)
    tested = analysis.table.frame.iloc[analysis.first_stack.split.test]
    again = stack.outputs(schema.features(tested)).predictions
    saved = analysis.first_stack.evidence.test.predictions
    return again.shape != saved.shape or bool(np.abs(again - saved).max() > 1e-6 * np.ptp(saved))


def fit_predictor(
    analysis: Analysis, reopened: bool, progress: Progress | None = None
) -> Predictor:
    settings = analysis.settings
    rows = labelled_rows(analysis.table, settings)
    notes = [f"The model is fitted on all {len(rows):,} labelled rows, test rows included."]
    if reopened and _refit_differs(analysis, progress):
        notes.append(
            "Refitting from the saved seed does not give exactly the saved model, probably because "
            "stackcp or a library has changed. The coverage target still holds."
        )
    groups = analysis.table.frame[settings.group].iloc[rows] if settings.group else None
    return Predictor(analysis.fit_model(rows, settings.plan(), groups, progress), notes)
