"""Results as tables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from stackcp import text
from stackcp.analysis.results import Analysis
from stackcp.arrays import finite
from stackcp.verdicts.wording import words_for

PAPER_ALPHAS = (0.2, 0.15, 0.1)


def records(
    analysis: Analysis, alphas: Iterable[float], methods: Sequence[str] = ()
) -> list[dict[str, Any]]:
    return [
        {"method": method, "alpha": alpha}
        | {name: finite(value) for name, value in analysis.outcome(method, alpha).figures.items()}
        for alpha in alphas
        for method in methods or analysis.methods
    ]


def comparison(analysis: Analysis, alphas: Iterable[float]) -> pd.DataFrame:
    """The paper's Table 1, written out for reading."""
    return pd.DataFrame(
        {"Target": text.level(alpha), "Method": analysis.name_of(method)}
        | {
            title: write(analysis.outcome(method, alpha).figures[name])
            for name, (title, write) in words_for(analysis).figures.items()
        }
        for alpha in alphas
        for method in (*analysis.methods, "baseline")
    )


def with_columns(frame: pd.DataFrame, added: Mapping[str, Any]) -> pd.DataFrame:
    """The user's columns, then ours. Theirs keep their names; ours give way with a prefix."""
    prefix = ""
    while any(prefix + name in frame.columns for name in added):
        prefix += "stackcp_"
    ours = pd.DataFrame({prefix + name: values for name, values in added.items()}, frame.index)
    return pd.concat([frame, ours], axis=1)


def held_out_rows(analysis: Analysis, alpha: float) -> pd.DataFrame:
    added: dict[str, Any] = {"prediction": analysis.predictions}
    for method, prefix in (("stacked", ""), (analysis.rival, f"{analysis.rival}_")):
        outcome = analysis.outcome(method, alpha)
        columns = {**analysis.region_columns(outcome.regions), "covered": outcome.covered}
        added |= {prefix + name: values for name, values in columns.items()}
    return with_columns(analysis.table.as_written().iloc[analysis.tested], added).sort_index()
