"""Work that a slide waits for. A worker imports this, so it must not import Streamlit."""

from typing import Any

from stackcp.analysis.results import Analysis
from stackcp.data.table import Table
from stackcp.handover.new_cases import as_finding
from stackcp.handover.prediction import Predictor, Request
from stackcp.models.parallel import Progress


def new_cases(
    analysis: Analysis,
    predictor: Predictor,
    new: Table,
    request: Request,
    progress: Progress | None = None,
) -> dict[str, Any]:
    return as_finding(analysis, new, predictor.predict(analysis, new, request), request)
