"""What each row can know of the past: a first forecast, its usual error, and further predictors."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pandas.api import types

from stackcp.arrays import Floats, Indices
from stackcp.conformal.tracking import Clock
from stackcp.errors import InputError
from stackcp.forecasting.calendar import Calendar
from stackcp.forecasting.smoothing import smoothed_forecasts

_MOST_CELLS = 5_000_000  # steps × series
_LONGEST_FOUND_SEASON = 60
_UNIT_GAIN = 0.06


def _found_season(values: pd.DataFrame, positions: Indices) -> tuple[int, ...]:
    """For plain numbers, which name no season: the lag at which changes clearly repeat."""
    changes = values.groupby(positions).mean().reindex(range(positions[-1] + 1)).diff()
    changes = (changes - changes.mean()) / changes.std()
    lags = range(2, min(len(changes) // 3, _LONGEST_FOUND_SEASON) + 1)
    echoes = np.nan_to_num([(changes * changes.shift(lag)).stack().mean() for lag in lags])
    if not len(echoes) or echoes.max() < max(0.25, 3 / np.sqrt(len(changes))):
        return ()
    return (lags[int(np.argmax(echoes >= 0.85 * echoes.max()))],)


@dataclass(frozen=True)
class Layout:
    """The roles of a table's columns, and what was settled on its early rows."""

    time: Hashable
    series: Hashable | None
    predictors: tuple[Hashable, ...]
    calendar: Calendar
    positive: bool = False

    def clock(self, frame: pd.DataFrame, horizon: int) -> tuple[Clock, pd.Index]:
        """Of a frame that is sorted by time; and its distinct times."""
        steps, times = pd.factorize(frame[self.time], sort=True)
        series = np.zeros(len(frame), dtype=np.intp)
        if self.series is not None:
            series = pd.factorize(frame[self.series], use_na_sentinel=False)[0]
        if len(times) * (series.max() + 1) > _MOST_CELLS:
            raise InputError(
                f"{series.max() + 1:,} series over {len(times):,} times are too many to follow; "
                "use coarser times or fewer series."
            )
        return Clock(steps, series, np.arange(len(times)) - horizon, horizon), times

    def settled_on(self, frame: pd.DataFrame, y: Floats) -> "Layout":
        calendar = self.calendar
        if calendar.is_regular and calendar.noun == "step" and not calendar.seasons:
            clock, times = self.clock(frame, 1)
            seasons = _found_season(clock.by_step(y), calendar.positions(times))
            calendar = replace(calendar, seasons=seasons)
        return replace(self, calendar=calendar, positive=bool((y > 0).all()))


def told_by_time(
    frame: pd.DataFrame, time: Hashable, names: Sequence[Hashable], calendar: Calendar
) -> list[Hashable]:
    """Columns such as the year or the weekday's name, which only repeat the time column."""
    steps, times = pd.factorize(frame[time], sort=True)
    dates, positions = calendar.dates(times), calendar.positions(times)
    cycles, counters = list(calendar.facts(times).values()), [positions]
    if dates is not None:
        cycles, counters = [*cycles, dates.month], [*counters, dates.year]
    elif calendar.noun != "step":
        counters.append(np.floor(times.to_numpy(dtype=float) + 1e-6))
    cycles = [np.asarray(each) for each in cycles if 2 * len(set(each)) <= len(times)]

    def is_told(column: pd.Series) -> bool:
        if column.isna().any() or column.groupby(steps).nunique().max() > 1:
            return False
        if types.is_datetime64_any_dtype(column):
            return column.nunique() == len(times)
        if any(column.groupby(cycle[steps]).nunique().max() == 1 for cycle in cycles):
            return True
        return types.is_numeric_dtype(column) and any(
            np.ptp(counter) and np.corrcoef(column, np.asarray(counter)[steps])[0, 1] > 1 - 1e-6
            for counter in counters
        )

    return [name for name in names if name == time or is_told(frame[name])]


@dataclass(frozen=True)
class Past:
    """An entry for each row. Learners predict (y − anchor) / unit from the features."""

    features: pd.DataFrame
    anchors: Floats  # NaN for rows that know nothing yet
    units: Floats
    last_values: Floats
    seasonal_values: Floats  # the last value at the same place in the season, or else the last


def _steps_back(clock: Clock, positions: Indices, season: int, further: int = 0) -> Indices:
    """For each step, the latest known one at the same place in the season; −1 if it is a gap."""
    ahead = positions - positions[clock.origins.clip(0)]
    wanted = positions - (-(-ahead // season) + further) * season
    steps = np.searchsorted(positions, wanted).clip(max=len(positions) - 1)
    return np.where((positions[steps] == wanted) & (clock.origins >= 0), steps, -1)


def _first_known(*choices: Floats) -> Floats:
    return pd.DataFrame(np.column_stack(choices)).bfill(axis=1)[0].to_numpy()


def _calendar_features(
    layout: Layout, frame: pd.DataFrame, clock: Clock, times: pd.Index
) -> dict[str, object]:
    found: dict[str, object] = {}
    for name, values in layout.calendar.facts(times).items():
        is_short_cycle = name == f"place in {min(layout.calendar.seasons, default=0)}"
        few = is_short_cycle and layout.calendar.seasons[0] <= 12
        found[name] = values[clock.steps].astype(str) if few else values[clock.steps]
    given = [*layout.predictors, *([] if layout.series is None else [layout.series])]
    return found | {f"column {place}": frame[name].array for place, name in enumerate(given)}


def numeric_past(
    layout: Layout, frame: pd.DataFrame, y: Floats, clock: Clock, times: pd.Index
) -> Past:
    calendar, values = layout.calendar, clock.by_step(y)
    positions, filled = calendar.positions(times), values.ffill()
    # A series with no past of its own starts from that of all series.
    pooled = replace(clock, series=np.zeros_like(clock.series))
    everyone = pooled.recent_mean(y, 0.5)
    last = _first_known(clock.at_origin(filled), everyone)
    smoothed = smoothed_forecasts(
        values.to_numpy(), positions, clock.origins, calendar.seasons, layout.positive
    )
    anchors = _first_known(smoothed[clock.steps, clock.series], everyone)

    errors, gains = y - anchors, (_UNIT_GAIN / clock.horizon**0.7, 0.005)
    # Errors of a positive series grow with its level, though seldom in full proportion.
    size = np.sqrt(np.maximum(np.abs(anchors), 1e-300)) if layout.positive else 1
    recent, usual = (size * clock.recent_mean(np.abs(errors) / size, gain) for gain in gains)
    # Until errors are known, the series counts as a random walk.
    jumps = clock.at_origin(filled.diff().abs().expanding().mean()) * np.sqrt(clock.horizon)
    known = np.nan_to_num(clock.at_origin(clock.by_step(errors).notna().cumsum()))
    trust = np.minimum(known / (clock.horizon + 3), 1)
    seen = trust * (0.7 * recent + 0.3 * usual) + (1 - trust) * jumps
    spread = pooled.recent_mean(np.abs(y - everyone), 0.1)
    # One that has never moved needs no other's scale.
    still = np.where(jumps == 0, np.maximum(1e-6 * np.abs(anchors), 1e-9), np.nan)
    choices = seen, jumps, still, spread, 0.2 * np.abs(anchors), np.ones(len(y))
    units = _first_known(
        *(np.where(each > 1e-9 * np.abs(anchors), each, np.nan) for each in choices)
    )

    def at(table: pd.DataFrame, steps: Indices) -> Floats:
        back = steps[clock.steps]
        return np.where(back >= 0, table.to_numpy()[back, clock.series], np.nan)

    misses, seasonal = clock.by_step(errors / units), last
    lagged = {f"value {back} back": clock.at_origin(filled, back) for back in range(2)}
    lagged["long mean"] = clock.recent_mean(y, 0.02)
    erred = {
        "last error": clock.at_origin(misses),
        "recent errors": clock.recent_mean(errors / units, 0.2),
    }
    if layout.series is not None:
        erred["all series' last error"] = pooled.recent_mean(errors / units, 0.9)
    for season in (
        *calendar.seasons,
        *(52 * each for each in calendar.seasons if "day" in calendar.noun),
    ):
        back = _steps_back(clock, positions, season)
        lagged[f"a season of {season} back"] = at(values, back)
        erred[f"error a season of {season} back"] = at(misses, back)
        if season == calendar.seasons[0]:
            seasonal = _first_known(at(values, back), last)
    features = _calendar_features(layout, frame, clock, times)
    features |= {
        name: np.nan_to_num((each - anchors) / units).clip(-20, 20) for name, each in lagged.items()
    }
    features |= {name: np.nan_to_num(each).clip(-8, 8) for name, each in erred.items()}
    for place, name in enumerate(layout.predictors):
        if types.is_numeric_dtype(frame[name]):
            # The anchor holds a predictor's past effect, so what is left goes with its change.
            column = frame[name].to_numpy(dtype=float, na_value=np.nan)
            features[f"change in column {place}"] = column - clock.recent_mean(column, 0.5)
    return Past(pd.DataFrame(features), anchors, units, last, seasonal)


def label_past(
    layout: Layout,
    frame: pd.DataFrame,
    labels: Indices,
    n_classes: int,
    clock: Clock,
    times: pd.Index,
) -> tuple[pd.DataFrame, Floats]:
    """The features, and each class's recent share: (rows, classes)."""
    marks = np.where(labels[:, None] >= 0, labels[:, None] == np.arange(n_classes), np.nan).T
    latest, recent = (
        np.nan_to_num([clock.recent_mean(each, gain) for each in marks], nan=1 / n_classes)
        for gain in (0.8, 0.05)
    )
    features = _calendar_features(layout, frame, clock, times)
    features |= {f"share {place}": each for place, each in enumerate([*latest, *recent])}
    return pd.DataFrame(features), (0.2 * latest + 0.8 * recent).T
