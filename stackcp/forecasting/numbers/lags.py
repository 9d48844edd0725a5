"""What the learners see of a forecast: its row's own columns, and the past up to its origin.

Values and errors are measured from the first forecast, in its deviations. So series of any size
share the learners, and trees never have to follow a trend.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stackcp.arrays import Floats, Indices
from stackcp.forecasting.numbers.first_forecast import FirstForecast
from stackcp.forecasting.numbers.panel import Panel, running_mean
from stackcp.forecasting.numbers.replay import Fans, Forecasts

CLIP = 6.0  # deviations


def units(fans: Fans) -> Floats:
    return np.maximum((fans.below + fans.above) / 2, 1e-9 * np.abs(fans.centres) + 1e-100)


@dataclass(frozen=True)
class Lags:
    panel: Panel
    first: FirstForecast
    cycles: tuple[int, ...]  # the seasons, and any longer cycle that the smoothers do not follow
    given: pd.DataFrame  # for each row: what is known of it in advance
    amounts: tuple[str, ...]  # the given columns that are the user's numeric predictors

    def asked(self, origins: Indices, series: Indices, leads: Indices) -> Forecasts:
        tables = Fans(self.first.centres, self.first.below, self.first.above)
        return Forecasts(origins, series, leads, tables.take(origins, series, leads - 1))

    def of_rows(self, rows: Indices, leads: Indices) -> Forecasts:
        origins = np.maximum(self.panel.steps[rows] - leads, 0)
        return self.asked(origins, self.panel.series[rows], leads)

    @cached_property
    def _by_origin(self) -> dict[str, Floats]:
        panel, fans = self.panel, Fans(self.first.centres, self.first.below, self.first.above)
        before = fans.take(slice(-1), slice(None), 0)
        errors = np.vstack([np.full(panel.shape[1], np.nan), before.errors(panel.values[1:])])
        errors = errors.clip(-CLIP, CLIP)
        found = {
            "last error": errors,
            "recent errors": running_mean(errors, 5),
            "recent sizes of errors": running_mean(np.abs(errors), 5),
        }
        if panel.shape[1] > 1:
            shared = pd.DataFrame(errors).mean(axis=1).to_numpy()
            found["all series' last error"] = np.broadcast_to(shared[:, None], panel.shape)
        return found

    @cached_property
    def _means(self) -> dict[str, Floats]:
        return {
            "last value": self.panel.latest,
            "recent mean": running_mean(self.panel.values, 4),
            "long mean": running_mean(self.panel.values, 50),
        }

    @cached_property
    def _recent_amounts(self) -> dict[str, list[Floats]]:
        columns = {name: self.given[name].to_numpy(float, na_value=np.nan) for name in self.amounts}
        return {
            name: [running_mean(self.panel.means(column), memory) for memory in (2, 12)]
            for name, column in columns.items()
        }

    def features(self, given: pd.DataFrame, asked: Forecasts) -> pd.DataFrame:
        """`given` has a row for each forecast."""
        origins, series, leads, fans = asked
        unit, values = units(fans), self.panel.values

        def at(steps: Indices) -> Floats:
            return np.where(steps >= 0, values[steps.clip(0), series], np.nan)

        def error_at(steps: Indices) -> Floats:
            """Of the forecast at the same lead."""
            made = self.first.centres[(steps - leads).clip(0), series, leads - 1]
            return np.where(steps >= leads, at(steps) - made, np.nan) / unit

        found = {name: table[origins, series] for name, table in self._by_origin.items()}
        found["last error, fading"] = found["last error"] / leads
        found["last error at this lead"] = error_at(origins)
        gaps = {name: table[origins, series] for name, table in self._means.items()}
        for cycle in self.cycles:
            back = origins + leads - -(-leads // cycle) * cycle
            gaps[f"a cycle of {cycle} back"] = at(back)
            found[f"error a cycle of {cycle} back"] = error_at(back)
        found |= {name: (each - fans.centres) / unit for name, each in gaps.items()}
        found = {name: np.nan_to_num(each).clip(-CLIP, CLIP) for name, each in found.items()}
        found["lead"] = np.log(leads)
        # The first forecast holds a predictor's past effect, so what is left goes with its change.
        # An effect is the same at any lead, and so counts for fewer of a far lead's deviations.
        nearness = units(self.asked(origins, series, np.ones_like(leads)).fans) / unit
        for name, tables in self._recent_amounts.items():
            column = given[name].to_numpy(float, na_value=np.nan)
            for place, table in enumerate(tables):
                found[f"change {place} in {name}"] = (column - table[origins, series]) * nearness
        return pd.concat([given.reset_index(drop=True), pd.DataFrame(found)], axis=1)
