"""Results as tables."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from stackcp import text
from stackcp.analysis.results import METHODS, Analysis

PAPER_ALPHAS = (0.2, 0.15, 0.1)


def records(analysis: Analysis, alphas: Iterable[float]) -> list[dict[str, Any]]:
    """One record for each alpha and method, fit for strict JSON."""
    rows = []
    for alpha in alphas:
        for method in METHODS:
            figures = dataclasses.asdict(analysis.outcome(method, alpha).quality)
            finite = {
                name: value if math.isfinite(value) else None for name, value in figures.items()
            }
            rows.append({"method": method, "alpha": alpha, **finite})
    return rows


def comparison(analysis: Analysis, alphas: Iterable[float]) -> pd.DataFrame:
    """The paper's Table 1, written out for reading."""
    rows = []
    for alpha in alphas:
        for method, label in METHODS.items():
            quality = analysis.outcome(method, alpha).quality
            rows.append(
                {
                    "Target": text.level(alpha),
                    "Method": label,
                    "Coverage": text.percent(quality.coverage),
                    "Width, 1st quartile": text.number(quality.width_q1),
                    "Median width": text.number(quality.width_median),
                    "Width, 3rd quartile": text.number(quality.width_q3),
                    "Interval score": text.number(quality.interval_score),
                }
            )
    return pd.DataFrame(rows)


def with_columns(frame: pd.DataFrame, added: Mapping[str, Any]) -> pd.DataFrame:
    """The user's columns, then ours. Theirs keep their names; ours give way with a prefix."""
    prefix = ""
    while any(prefix + name in frame.columns for name in added):
        prefix += "stackcp_"
    ours = pd.DataFrame({prefix + name: values for name, values in added.items()}, frame.index)
    return pd.concat([frame, ours], axis=1)


def held_out_rows(analysis: Analysis, alpha: float) -> pd.DataFrame:
    added: dict[str, Any] = {"prediction": analysis.predictions}
    for method, prefix in (("stacked", ""), ("cqr", "cqr_")):
        outcome = analysis.outcome(method, alpha)
        added[f"{prefix}lower"], added[f"{prefix}upper"] = outcome.limits.T
        added[f"{prefix}covered"] = outcome.covered
    return with_columns(analysis.table.as_written().iloc[analysis.split.test], added)
