"""Walking forward at 90% on real series, one step and one season ahead, against two peers.

python -m benchmarks.forecasting PYTHON [--series NAME ...] [--log FILE]

PYTHON is the interpreter of an environment that has statsforecast.
"""

import argparse
import logging
import subprocess
import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from mapie.regression import TimeSeriesRegressor
from scipy.stats import gmean
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.linear_model import LinearRegression

from benchmarks.report import collect, show
from benchmarks.series import SERIES, load
from stackcp import text
from stackcp.arrays import Floats
from stackcp.conformal.metrics import quality
from stackcp.evaluation.run import run
from stackcp.evaluation.settings import Settings
from stackcp.forecasting.calendar.calendar import Calendar
from stackcp.forecasting.history import FOR_LABELS
from stackcp.tables.table import Table
from stackcp.tasks.forecasting.split import split_in_time

PEERS = ("MAPIE ACI", "AutoETS")
RIVALS = ("cqr", "baseline")
_ACI_GAMMA = 0.01


def settings_of(name: str, horizon: int) -> Settings:
    source = SERIES[name]
    predictors = (source.time, *filter(None, [source.series]), *source.predictors)
    return Settings(
        source.target, predictors, time=source.time, horizon=horizon, series=source.series
    )


class Panel:
    """A table as the peers take it: on a grid, with each gap filled by the value before."""

    def __init__(self, table: Table, settings: Settings) -> None:
        # Like our label sets, MAPIE needs two horizons of history before its first limits.
        split = split_in_time(table, settings, FOR_LABELS)
        self.frame = frame = table.frame.iloc[np.r_[split.train, split.test]]
        codes, times = pd.factorize(frame[settings.time])
        self.steps = Calendar.of(frame[settings.time]).positions(times)[codes]
        self.series = pd.factorize(frame[settings.series])[0] if settings.series else 0 * codes
        self.y, self.tested = frame[settings.target].to_numpy(float), slice(len(split.train), None)
        means = pd.Series(self.y).groupby([self.steps, self.series]).mean().unstack()
        self.values = means.reindex(range(self.steps.max() + 1)).ffill().bfill().to_numpy()
        self.first = int(self.steps[self.tested][0])


def auto_ets(panel: Panel, season: int, horizon: int, python: str) -> Floats:
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "values.npy"), panel.values)
        script, numbers = Path(__file__).with_name("ets_peer.py"), (season, horizon, panel.first)
        subprocess.run([python, "-P", script, folder, *map(str, numbers)], check=True)
        return np.load(Path(folder, "limits.npy"))[panel.steps, panel.series][panel.tested]


def mapie_aci(panel: Panel, season: int, horizon: int, predictors: list[str]) -> Floats:
    """Boosting predicts the change since the last known value, in each series' own unit."""
    steps, series, values = panel.steps, panel.series, panel.values
    unit = np.abs(np.diff(values[: panel.first - horizon + 1], axis=0)).mean(axis=0)[series]
    last = values[(steps - horizon).clip(0), series]
    lags = sorted({horizon + 1, horizon + 2, season, season + 1, 2 * season, season + horizon})
    X = np.column_stack(
        [
            *(
                (values[(steps - lag).clip(0), series] - last) / unit
                for lag in lags
                if lag > horizon
            ),
            (values[(steps - season).clip(0), series] - last) / unit,
            steps % season,
            series,
            pd.get_dummies(panel.frame[predictors]).to_numpy(float) if predictors else 0 * steps,
        ]
    )
    y, known = (panel.y - last) / unit, (steps >= horizon) & (steps <= panel.first - horizon)
    held = known & (steps > np.quantile(steps[known], 0.75, method="lower"))
    booster = HistGradientBoostingRegressor(learning_rate=0.05, min_samples_leaf=10, random_state=0)
    booster.fit(X[known & ~held], y[known & ~held])
    # MAPIE gets the booster's predictions as its one column, which spares a call for each row.
    forecasts = booster.predict(X)[:, None]
    same = LinearRegression().fit([[0], [1]], [0, 1])
    model = TimeSeriesRegressor(same, method="aci", cv="prefit").fit(forecasts[held], y[held])
    limits, reach = np.zeros((len(y), 2)), np.ptp(y[known])
    for step in range(panel.first, steps.max() + 1):
        if (heard := (steps == step - horizon) & (steps > panel.first - horizon)).any():
            gamma = _ACI_GAMMA / heard.sum()
            model.adapt_conformal_inference(forecasts[heard], y[heard], gamma, confidence_level=0.9)
            model.update(forecasts[heard], y[heard])
        if (now := steps == step).any():
            found = model.predict(forecasts[now], confidence_level=0.9, allow_infinite_bounds=True)
            # An infinite limit would make its score infinite, so it stops at the changes' range.
            limits[now] = found[1][:, :, 0].clip(forecasts[now] - reach, forecasts[now] + reach)
    return (last[:, None] + unit[:, None] * limits)[panel.tested]


def measure(python: str, name: str, ahead: int, method: str) -> list[dict[str, Any]]:
    """`ahead` is 0 for one step, and 1 for one season."""
    source, table = SERIES[name], Table(load(name))
    horizon = source.season if ahead else 1
    settings, more = settings_of(name, horizon), {}
    panel = Panel(table, settings)
    if method == "AutoETS":
        found = {method: auto_ets(panel, source.season, horizon, python)}
    elif method == "MAPIE ACI":
        found = {method: mapie_aci(panel, source.season, horizon, list(source.predictors))}
    else:
        analysis: Any = run(table, settings)
        # The peers forecast every row a whole horizon ahead, so that lead alone is compared.
        tested = len(panel.y[panel.tested])
        found = {method: analysis.backtest.limits_by_lead(0.1)[-tested:, -1]}
        ours, *others = (analysis.outcome(each, 0.1) for each in ("stacked", *RIVALS))
        more = {
            each: ours.losses.mean() / other.losses.mean()
            for each, other in zip(RIVALS, others, strict=True)
        }
    shared = {"table": name, "seed": ahead, "horizon": horizon, **more}
    shared["steps"] = len(np.unique(panel.steps[panel.tested]))
    qualities = {
        each: quality(limits, panel.y[panel.tested], 0.1) for each, limits in found.items()
    }
    return [
        {**shared, "method": each, "coverage": found.coverage, "score": found.interval_score}
        for each, found in qualities.items()
    ]


def summarize(records: pd.DataFrame) -> None:
    runs = records.set_index(["method", "table", "horizon"])
    ours, scores = runs.loc["stacked"], runs.score.unstack("method").loc[runs.loc["stacked"].index]
    ratios = scores["stacked"] / scores[list(PEERS)].min(axis=1)
    table = {
        "Series": ours.index.get_level_values("table"),
        "H": ours.index.get_level_values("horizon"),
        "Test steps": ours.steps,
        "Coverage": ours.coverage.map(text.percent),
        "Better peer": scores[list(PEERS)].idxmin(axis=1),
        "Score / its": ratios.map("{:.2f}".format),
    }
    chose = np.array([SERIES[name].chose_defaults for name in table["Series"]])
    show(f"Geometric mean {gmean(ratios):.3f}", pd.DataFrame(table))
    for rows, title in ((chose, "that chose the defaults"), (~chose, "that did not")):
        if rows.any():
            print(f"Series {title}: {gmean(ratios[rows]):.3f}")
    for method in scores.columns.drop("stacked"):
        ratio, coverage = (
            gmean(scores["stacked"] / scores[method]),
            runs.loc[method].coverage.mean(),
        )
        print(f"Against {method}: {ratio:.3f}; it covers {coverage:.1%}")
    for rival in RIVALS:
        print(f"Against {rival}, over all leads: {gmean(ours[rival]):.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python")
    parser.add_argument("--series", nargs="+", choices=SERIES, default=list(SERIES))
    parser.add_argument("--log", type=Path, help="keep each measurement here, and resume from it")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    logging.disable(logging.INFO)
    methods = (*PEERS, "stacked")
    summarize(collect(partial(measure, options.python), options.series, methods, options.log, 2))


if __name__ == "__main__":
    main()
