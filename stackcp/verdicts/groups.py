"""Coverage within groups of test rows. The promise is only for their average."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from stackcp import text
from stackcp.analysis.results import Analysis
from stackcp.data.table import kind_of
from stackcp.verdicts.wording import words_for

_BINS, _MOST_CATEGORIES, _FALSE_ALARMS = 5, 12, 0.05


@dataclass(frozen=True)
class Grouping:
    """A column of the table, or one of the run's own outputs: "prediction" or "size"."""

    name: str
    is_column: bool = True

    def label(self, analysis: Analysis) -> str:
        own = {
            "prediction": "the prediction",
            "size": f"the {words_for(analysis).region}'s {words_for(analysis).size}",
        }
        return self.name if self.is_column else own[self.name]

    def values(self, analysis: Analysis, alpha: float) -> pd.Series:
        if self.is_column:
            return analysis.table.frame[self.name].iloc[analysis.tested].reset_index(drop=True)
        sizes = analysis.outcome("stacked", alpha).sizes
        return pd.Series(sizes if self.name == "size" else analysis.predictions)


def groupings(analysis: Analysis) -> list[Grouping]:
    settings = analysis.settings
    columns = [name for name in analysis.table.frame if name != settings.target]
    columns.sort(key=lambda name: name != settings.time)
    # Classes are worth checking. A numeric target's extremes are missed by any good method.
    truth = [Grouping(settings.target)] * (settings.task == "classification")
    return [*truth, Grouping("prediction", False), Grouping("size", False), *map(Grouping, columns)]


def _written(value: object) -> str:
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, float | np.floating) and not float(value).is_integer():
        return text.number(float(value))
    return f"{value:,.0f}" if isinstance(value, float | np.number) else str(value)


def _cut(values: pd.Series, bins: int) -> tuple[np.ndarray, list[str]]:
    """Each row's group, and the groups' names."""
    counts = values.value_counts()
    if kind_of(values) == "category" or len(counts) <= max(bins, 8):
        kept = counts.index[: _MOST_CATEGORIES - (len(counts) > _MOST_CATEGORIES)]
        kept = kept if kind_of(values) == "category" else kept.sort_values()
        codes = kept.get_indexer(values)
        codes, names = np.where(codes < 0, len(kept), codes), [*map(_written, kept), "(others)"]
    else:
        shares = (values.rank(method="min") - 1) / values.count()
        codes = (shares * bins).fillna(0).to_numpy().astype(int)
        ends = values.groupby(codes).agg(["min", "max"]).reindex(range(bins)).map(_written)
        names = [low if low == high else f"{low} to {high}" for low, high in ends.to_numpy()]
    return np.where(values.isna(), len(names), codes), [*names, "(missing)"]


def by_group(analysis: Analysis, grouping: Grouping, alpha: float) -> pd.DataFrame:
    """A row for each group, with the band in which chance keeps a group that is well covered."""
    over_time = grouping == Grouping(analysis.settings.time or "")
    values = grouping.values(analysis, alpha)
    if grouping == Grouping(analysis.settings.target):
        codes, labels = pd.factorize(values, sort=True)
        names = list(map(_written, labels))
    else:
        codes, names = _cut(values, 2 * _BINS if over_time else _BINS)
    rows = []
    for code in np.unique(codes):
        members = codes == code
        row = {"group": names[code], "rows": int(members.sum())}
        # Empty sets are misses by definition, so as a group they are no discovery.
        row["empty"] = not analysis.outcome("stacked", alpha).sizes[members].any()
        for method in ("stacked", analysis.rival):
            outcome = analysis.outcome(method, alpha)
            row[f"{method} coverage"] = float(outcome.covered[members].mean())
            row[f"{method} size"] = float(analysis.typical(outcome.sizes[members]))
        rows.append(row)
    table = pd.DataFrame(rows)
    sizes = table["rows"].to_numpy()
    table["low"], table["high"] = (
        stats.binom.ppf(end, sizes, 1 - alpha) / sizes for end in (0.025, 0.975)
    )
    table["p"] = stats.binom.cdf((table["stacked coverage"] * sizes).round(), sizes, 1 - alpha)
    return table


@dataclass(frozen=True)
class Search:
    searched: int
    weak: list[tuple[Grouping, str]]  # worst first, each with a sentence
    threshold: float  # a group is weak if its p is below this

    @property
    def sentence(self) -> str:
        if not self.weak:
            return f"None of the {self.searched:,} groups checked is clearly under-covered."
        verb = "is" if len(self.weak) == 1 else "are"
        return (
            f"{len(self.weak):,} of {self.searched:,} groups checked {verb} clearly under-covered."
        )


def search_groups(analysis: Analysis, alpha: float) -> Search:
    """Bonferroni's rule keeps the chance of any false alarm below 5%, however many are searched."""
    found = [
        (grouping, row)
        for grouping in groupings(analysis)
        for row in by_group(analysis, grouping, alpha).to_dict("records")
    ]
    threshold = _FALSE_ALARMS / len(found)
    weak = [
        (
            grouping,
            f"Where {grouping.label(analysis)} is {row['group']}, coverage was "
            f"{text.percent(row['stacked coverage'])} ({text.count(row['rows'], 'row')}).",
        )
        for grouping, row in sorted(found, key=lambda pair: pair[1]["p"])
        if row["p"] < threshold and not row["empty"]
    ]
    return Search(len(found), weak, threshold)
