"""Where a lesson's points come from: the pizza shop's deliveries, or two columns of a table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stackcp import text
from stackcp.course.shared.samples import GRID, Sample, wavy
from stackcp.errors import InputError
from stackcp.tables.table import Table, kind_of

FEWEST_ROWS = 150
_FEWEST_VALUES = 10


@dataclass(frozen=True, eq=False)
class Source:
    """With a user's table, the names are the user's text, and no result may be shared."""

    x_title: str = "Distance (km)"
    y_title: str = "Delivery time (minutes)"
    unit: str = "minutes"
    noun: str = "order"
    own: Sample | None = None

    @property
    def grid(self) -> np.ndarray:
        if self.own is None:
            return GRID
        return np.linspace(self.own.x.min(), self.own.x.max(), len(GRID))

    def amount(self, value: float) -> str:
        return text.amount(value, self.unit)

    def parts(
        self,
        sizes: Sequence[int],
        seed: int,
        generate: Callable[[int, np.random.Generator], Sample] = wavy,
    ) -> list[Sample]:
        """Samples with no row in common. From too small a table, the largest give way first."""
        rng = np.random.default_rng(seed)
        if self.own is None:
            return [generate(rows, rng) for rows in sizes]
        rows, most = rng.permutation(len(self.own.y)), max(sizes)
        while np.minimum(sizes, most).sum() > len(rows):
            most -= 1
        drawn = np.split(rows, np.cumsum(np.minimum(sizes, most)))[:-1]
        return [Sample(self.own.x[each], self.own.y[each]) for each in drawn]


DELIVERIES = Source()


def usable_columns(table: Table, target: str) -> list[str]:
    """Numbers that vary enough to draw against the target, the most telling first."""
    frame = table.frame
    if kind_of(frame[target]) != "number" or frame[target].nunique() < _FEWEST_VALUES:
        raise InputError("These lessons need a target of numbers; choose one on the Data page.")
    frame = frame.select_dtypes("number")[:5_000]
    varied = frame.loc[:, frame.nunique() >= _FEWEST_VALUES].drop(columns=target, errors="ignore")
    if varied.empty:
        raise InputError("These lessons need a second column of numbers; load another table.")
    ties = varied.rank().corrwith(frame[target].rank()).abs()
    return list(ties.sort_values(ascending=False).index)


def from_table(table: Table, x: str, target: str, unit: str = "") -> Source:
    """Rows that lack either value cannot be drawn."""
    pairs = table.frame[[x, target]].to_numpy(float, na_value=np.nan)
    pairs = pairs[np.isfinite(pairs).all(axis=1)]
    if len(pairs) < FEWEST_ROWS:
        raise InputError(
            f"These lessons need {FEWEST_ROWS} rows with both {x!r} and {target!r}, and there are "
            f"{len(pairs):,}; choose another column or a larger table."
        )
    return Source(x, target + f" ({unit})" * bool(unit), unit, "row", Sample(*pairs.T))
