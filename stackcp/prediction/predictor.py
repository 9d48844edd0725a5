"""A fitted model with the table that it learned from. Pages and commands predict through it."""

from dataclasses import dataclass

import pandas as pd

from stackcp import text
from stackcp.estimators.answers import Answers, Model, Request, with_columns
from stackcp.estimators.parallel import Progress
from stackcp.evaluation.settings import Settings
from stackcp.evaluation.split import labelled_rows
from stackcp.tables.table import Table
from stackcp.tasks import task_of


def check_new_rows(table: Table, settings: Settings, new: Table, request: Request) -> None:
    """It needs no model, so that a fault is found before a long fit."""
    task_of(settings).check_new_rows(table, settings, new, request.alpha)
    task_of(settings).check_request(settings, request)


@dataclass(frozen=True)
class Predictions:
    rows: pd.DataFrame  # the user's columns, then the answers'
    answers: Answers
    unusual: pd.Series  # for each row, why it is far outside the labelled rows, or ""
    cautions: list[str]


@dataclass(frozen=True, eq=False)
class Predictor:
    table: Table
    settings: Settings
    model: Model

    @property
    def note(self) -> str:
        rows = len(labelled_rows(self.table, self.settings))
        return f"The model is fitted on all {rows:,} labelled rows, test rows included."

    def unusual_rows(self, frame: pd.DataFrame) -> pd.Series:
        return task_of(self.settings).unusual_rows(self.table, self.settings, frame)

    def predict(self, new: Table, request: Request) -> Predictions:
        check_new_rows(self.table, self.settings, new, request)
        answers, unusual = self.model.answer(new.frame, request), self.unusual_rows(new.frame)
        cautions = [*answers.cautions, *answers.remarks()]
        if len(flagged := unusual[unusual != ""]):
            cautions.append(
                f"{text.count(len(flagged), 'row is', 'rows are')} far outside the training data, "
                f"where the promise does not hold. The first is new row {flagged.index[0] + 1:,}: "
                f"{flagged.iloc[0]}."
            )
        else:
            cautions += answers.range_cautions
        rows = with_columns(new.as_written(), answers.columns())
        return Predictions(rows, answers, unusual, cautions)


def fit_predictor(table: Table, settings: Settings, progress: Progress | None = None) -> Predictor:
    return Predictor(table, settings, task_of(settings).fit_model(table, settings, progress))
