"""The next periods, as a table to download and as plain data to keep."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from stackcp import text
from stackcp.arrays import finite
from stackcp.estimators.parallel import Progress
from stackcp.evaluation.settings import Settings
from stackcp.evaluation.split import labelled_rows
from stackcp.forecasting.model import ForecastModel
from stackcp.reporting.tables import with_columns
from stackcp.tables.table import Table
from stackcp.tasks.classification.analysis import SetTrial, set_columns


def fit_outlook(
    table: Table, settings: Settings, progress: Progress | None = None
) -> ForecastModel:
    rows = labelled_rows(table, settings)
    frame = table.frame.iloc[rows]
    if settings.task == "classification":
        frame = frame.assign(**{settings.target: SetTrial.targets(table, settings, rows)})
    return ForecastModel(frame, settings.question(), settings.plan(), progress)


def later_rows(table: Table, settings: Settings) -> pd.DataFrame | None:
    """The table's own rows for the next periods: after the last outcome, and without a target."""
    assert settings.horizon
    times = table.frame[settings.time]
    later = times[times > times[table.frame[settings.target].notna()].max()]
    rows = table.frame[times.isin(later.drop_duplicates().nsmallest(settings.horizon))]
    return rows if len(rows) else None


def forecast_rows(
    outlook: ForecastModel, future: pd.DataFrame | None, alpha: float, side: str = "both"
) -> tuple[pd.DataFrame, list[str]]:
    """Each period's time and series, then its answers; and cautions."""
    keys, (predictions, regions, cautions) = outlook.answer(future, alpha, side)
    if outlook.classes is None:
        columns = {"lower": regions[:, 0], "upper": regions[:, 1]}
    else:
        columns = set_columns(regions, outlook.classes)
    return with_columns(keys, {"prediction": predictions, **columns}), cautions


def as_finding(rows: pd.DataFrame, settings: Settings, alpha: float, side: str) -> dict[str, Any]:
    times, (predictions, first, second) = rows[settings.time], rows.iloc[:, -3:].to_numpy().T
    are_dates = types.is_datetime64_any_dtype(times)
    found = {
        "alpha": alpha,
        "side": side,
        "time": [each.isoformat() for each in times] if are_dates else times.tolist(),
        "series": [*map(text.label_text, rows[settings.series])] if settings.series else None,
    }
    if settings.task == "classification":
        return found | {"prediction": [*map(text.label_text, predictions)], "set": first.tolist()}
    answers = {"prediction": predictions, "lower": first, "upper": second}
    return found | {
        name: [finite(float(each)) for each in values] for name, values in answers.items()
    }


def from_finding(finding: dict[str, Any]) -> pd.DataFrame:
    """With the columns "time" and "series", whatever the user's are called."""
    rows = pd.DataFrame({name: each for name, each in finding.items() if isinstance(each, list)})
    if not types.is_numeric_dtype(rows["time"]):
        rows["time"] = pd.to_datetime(rows["time"])
    if "lower" in rows:
        rows = rows.astype({"lower": float, "upper": float}).fillna(
            {"lower": -np.inf, "upper": np.inf}
        )
    return rows


def forecast_sentence(finding: dict[str, Any], opening: str, row: pd.Series, unit: str) -> str:
    """For one row of the finding."""
    if "set" in row:
        return f"{opening}: most likely {row['prediction']}; the shortlist is {row['set']}."
    best, low, high = (text.amount(row[name], unit) for name in ("prediction", "lower", "upper"))
    limits = {
        "both": f"between {low} and {high}",
        "upper": f"at most {high}",
        "lower": f"at least {low}",
    }
    how_often = text.how_often(finding["alpha"])
    return f"{opening}: about {best}, and {limits[finding['side']]} ({how_often})."
