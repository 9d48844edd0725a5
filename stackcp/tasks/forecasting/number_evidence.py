"""The fits of a number's backtest. They are the very ones that its forecast is made from."""

import functools

import numpy as np
import pandas as pd

from stackcp.arrays import Floats, Indices
from stackcp.estimators.cqr import QuantileForest
from stackcp.estimators.learners.costs import quantile_forest_seconds
from stackcp.estimators.parallel import RIVAL, FitCache, FitJob, FitKey, Progress, run_all
from stackcp.evaluation.run import Prepared
from stackcp.evaluation.settings import Settings, calendar_of
from stackcp.evaluation.split import Split
from stackcp.forecasting.history import FOR_NUMBERS
from stackcp.forecasting.layout import Layout
from stackcp.forecasting.numbers import table as series_table
from stackcp.forecasting.numbers.corrections import Corrected, Corrections
from stackcp.forecasting.numbers.lags import units
from stackcp.tables.table import Table
from stackcp.tasks.forecasting.number_backtest import ReplayEvidence, fan_leads
from stackcp.tasks.forecasting.split import problem_of
from stackcp.tasks.regression.analysis import IntervalTrial

_FEWEST_FOR_CQR = 30  # errors


def split_within_memory(table: Table, settings: Settings, split: Split) -> Split:
    """A very large table is tested on the latest share of the rows that its forecast uses."""
    assert settings.horizon
    rows = np.r_[split.train, split.test]
    frame = table.frame.iloc[rows]
    layout = Layout(settings.time, settings.series, (), calendar_of(table, settings))
    if not (used := series_table.first_row(layout, frame, settings.horizon)):
        return split
    steps = layout.calendar.positions(pd.Index(frame[settings.time]))
    n_steps = steps[-1] + 1 - steps[used]
    tested = np.clip(
        round(settings.test_share * n_steps),
        FOR_NUMBERS.in_the_test(settings.horizon),
        n_steps - FOR_NUMBERS.before_the_test(settings.horizon),
    )
    return Split(*np.split(rows, [np.searchsorted(steps, steps[-1] + 1 - tested)]))


def _cqr_quantiles(corrections: Corrections, origin: int, rows: Indices, leads: Indices) -> Floats:
    """On the models' scale. With too few errors to learn from, the band has no width of its own."""
    lags, found = corrections.lags, np.zeros((len(rows), QuantileForest.LEVELS))
    asked, known = lags.of_rows(rows, leads), corrections.targets[lags.panel.steps <= origin, 0]
    if len(rows) and (~np.isnan(known)).sum() >= _FEWEST_FOR_CQR and np.nanstd(known):
        schema, features, y = corrections.examples(origin)
        forest = QuantileForest(features, y, 0, corrections.plan.seed, 1, None)
        found = forest.quantiles(schema.features(lags.features(lags.given.iloc[rows], asked)))
    return asked.fans.centres[:, None] + units(asked.fans)[:, None] * found


def _cqr_jobs(corrections: Corrections, first: int, horizon: int) -> list[FitJob]:
    """One fit on which its limits settle, one at the start of the test, and one halfway through."""
    steps = corrections.lags.panel.steps
    leads = fan_leads(steps, first, horizon)
    starts = sorted({(first - 1) // 2, first - 1, (first - 1 + int(steps[-1])) // 2})
    periods = np.searchsorted(starts, steps - leads, side="right") - 1
    seconds = quantile_forest_seconds(
        corrections.sample_size(first), corrections.lags.given.shape[1] + 10
    )
    return [
        FitJob(
            FitKey(RIVAL, place),
            f"Quantile forest for CQR, period {place + 1}",
            functools.partial(
                _cqr_quantiles,
                corrections,
                start,
                np.flatnonzero(periods == place),
                leads[periods == place],
            ),
            seconds,
        )
        for place, start in enumerate(starts)
    ]


def _learner_errors(corrections: Corrections, corrected: Corrected) -> Floats:
    """Each learner's root mean squared error, then the stack's, where the learners took part."""
    first, y = corrections.first.fans, corrections.lags.panel.y[:, None]
    learned = ~np.isnan(corrected.predictions[..., 0])
    judged = learned if learned.any() else ~np.isnan(corrections.targets)
    own = first.centres[judged, None] + units(first)[judged, None] * np.nan_to_num(
        corrected.predictions[judged]
    )
    errors = (
        np.column_stack([own, corrected.fans.centres[judged]])
        - np.broadcast_to(y, judged.shape)[judged, None]
    )
    return np.sqrt((errors**2).sum(axis=0) / max(len(errors), 1))


def gather(prepared: Prepared, progress: Progress, cache: FitCache) -> ReplayEvidence:
    table, settings, split = prepared.table, prepared.settings, prepared.split
    assert settings.horizon
    rows, plan = np.r_[split.train, split.test], settings.plan()
    layout = problem_of(settings).layout(table.frame.iloc[rows])
    rows = rows[series_table.first_row(layout, table.frame.iloc[rows], settings.horizon) :]
    frame = table.frame.iloc[rows]
    y = settings.scale.forward(IntervalTrial.targets(table, settings, rows))
    reach = series_table.reach_of(layout.calendar, pd.Index(frame[settings.time]), settings.horizon)
    panel = series_table.panel_of(layout, frame, y, reach)
    first = int(panel.steps[-len(split.test)])
    seasons = series_table.seasons_of(layout.calendar, panel.values[:first])
    progress(0, 1, "Smoothing each series")
    corrections = series_table.corrections_for(layout, frame, panel, seasons, plan)
    rivals = _cqr_jobs(corrections, first, settings.horizon)
    results = run_all([*rivals, *corrections.jobs()], plan.n_jobs, progress, cache)
    corrected = corrections.assemble(results[len(rivals) :])
    return ReplayEvidence(
        rows=rows,
        panel=panel,
        fans=corrected.fans,
        correlations=corrected.correlations,
        season=min(seasons, default=1),
        quantiles=np.vstack(results[: len(rivals)]),
        learner_errors=_learner_errors(corrections, corrected),
        weights=corrected.blend.weights.mean(axis=0) * bool(corrections.starts),
    )
