"""Checks that need further fits. Each returns plain data, kept in `Analysis.findings`."""

from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from stackcp import text
from stackcp.analysis.results import Analysis
from stackcp.analysis.run import prepare, run
from stackcp.analysis.split import shortage
from stackcp.analysis.tables import finite
from stackcp.errors import InputError
from stackcp.models.features import Schema
from stackcp.models.parallel import Progress

_SHUFFLED_ROWS = 300


def _part(
    progress: Progress | None, part: int, parts: int, done: float, total: float, step: str
) -> None:
    if progress:
        progress(part * total + done, parts * total, f"Split {part + 2} of {parts + 1}: {step}")


def repeated_splits(
    analysis: Analysis, alpha: float, splits: int, progress: Progress | None = None
) -> dict[str, Any]:
    """This run, and the same again with the following seeds."""
    rows, settings = [], analysis.settings
    for repeat in range(splits):
        seed, again = (settings.seed + repeat) % 2**32, analysis
        if repeat:
            report = partial(_part, progress, repeat - 1, splits - 1)
            again = run(analysis.table, settings.changed(seed=seed, alpha=alpha), report)
        rows.append(
            {
                method: {
                    "coverage": again.outcome(method, alpha).coverage,
                    "size": finite(again.typical_size(method, alpha)),
                }
                for method in ("stacked", analysis.rival)
            }
        )
    return {"alpha": alpha, "splits": rows}


def repeats_sentence(analysis: Analysis) -> str:
    found, words = analysis.findings["repeats"], analysis.words
    splits, rival = found["splits"], analysis.methods[analysis.rival]
    coverage = text.percent(float(np.mean([split["stacked"]["coverage"] for split in splits])))
    opening = (
        f"Over {len(splits)} splits at {text.level(found['alpha'])}, coverage averaged {coverage}."
    )
    sizes = [(split["stacked"]["size"], split[analysis.rival]["size"]) for split in splits]
    if not all(ours and theirs for ours, theirs in sizes):
        return opening
    logs = np.log([ours / theirs for ours, theirs in sizes])
    # Splits share rows, so their spread understates the noise (Nadeau and Bengio's correction).
    overlap = len(analysis.y_test) / len(analysis.y_train)
    error = logs.std(ddof=1) * np.sqrt(1 / len(logs) + overlap) * stats.t.ppf(0.975, len(logs) - 1)
    verdict = "more than noise" if abs(logs.mean()) > error else "within noise"
    return (
        f"{opening} Stacked was {words.smaller} than {rival} in {(logs < 0).sum()} of them. "
        f"The mean difference, {np.expm1(logs.mean()):+.0%}, is {verdict}."
    )


def drivers(analysis: Analysis, alpha: float, progress: Progress | None = None) -> dict[str, Any]:
    """How far predictions and sizes move when one column is shuffled among test rows."""
    prepared = prepare(analysis.table, analysis.settings, analysis.split)
    if too_few := shortage(
        len(analysis.y_train), len(analysis.y_train) + len(analysis.y_test), alpha
    ):
        raise InputError(too_few)
    frame = analysis.table.frame[list(analysis.settings.predictors)]
    schema = Schema(frame.iloc[analysis.split.train])
    train = schema.features(frame.iloc[analysis.split.train])
    outputs = prepared.plan.refit(train, prepared.target, progress)
    rng = np.random.default_rng(0)
    sample = frame.iloc[rng.permutation(analysis.split.test)[:_SHUFFLED_ROWS]].reset_index(
        drop=True
    )
    before = analysis.respond(outputs(schema.features(sample)), alpha)

    columns = []
    for done, name in enumerate(frame):
        if progress:
            progress(done, frame.shape[1], f"Shuffling {name}")
        shuffled = sample.copy()
        shuffled[name] = sample[name].iloc[rng.permutation(len(sample))].reset_index(drop=True)
        answers, sizes = analysis.respond(outputs(schema.features(shuffled)), alpha)
        bounded = np.isfinite(sizes) & np.isfinite(before[1])
        moved = np.abs(sizes[bounded] - before[1][bounded]).sum() / max(bounded.sum(), 1)
        shift = np.abs(answers - before[0]).max(axis=1).mean()
        columns.append({"column": name, "prediction": float(shift), "size": float(moved)})
    return {"alpha": alpha, "columns": columns}
