"""The predictions for new rows in brief, as plain data kept in `Analysis.findings`."""

from typing import Any

import numpy as np

from stackcp import text
from stackcp.arrays import finite
from stackcp.estimators.parallel import Progress
from stackcp.evaluation.analysis import Analysis
from stackcp.prediction.new_rows import Predictions, Predictor, Request
from stackcp.tables.profile import profiles
from stackcp.tables.table import Table, kind_of

SHOWN = 6


def _names(analysis: Analysis, new: Table) -> list[str | None]:
    """From a column that identifies the rows, if there is one."""
    for name, profile in profiles(analysis.table).items():
        column = new.frame.get(name)
        if column is None or name == analysis.settings.target or kind_of(column) == "date":
            continue
        if "identifier" in (profile.unfit or "") and column.notna().all() and column.is_unique:
            return [text.label_text(value) for value in column[:SHOWN]]
    return [None] * min(SHOWN, len(new.frame))


def as_finding(
    analysis: Analysis, new: Table, found: Predictions, request: Request
) -> dict[str, Any]:
    predictions, first, second = found.rows.iloc[:, new.frame.shape[1] :].iloc[:, :3].to_numpy().T
    finding = {
        "alpha": request.alpha,
        "source": new.name,
        "count": len(predictions),
        "unusual": int((found.oddities != "").sum()),
    }
    if analysis.settings.task == "classification":
        sizes = np.bincount(np.minimum(second.astype(int), 3), minlength=4)
        return finding | {"sizes": sizes.tolist()}
    rows = [
        {"name": name, "prediction": float(best), "lower": finite(low), "upper": finite(high)}
        for name, best, low, high in zip(
            _names(analysis, new), predictions, first, second, strict=False
        )
    ]
    return finding | {"rows": rows}


def predicted(
    analysis: Analysis,
    predictor: Predictor,
    new: Table,
    request: Request,
    progress: Progress | None = None,
) -> dict[str, Any]:
    return as_finding(analysis, new, predictor.predict(analysis, new, request), request)
