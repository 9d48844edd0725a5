"""A short program that repeats a run. The user's text enters it only through `repr`."""

import shlex
import textwrap
from importlib import metadata
from typing import Any

from stackcp import __version__
from stackcp.diagnostics.wording import words_for
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.settings import Settings
from stackcp.evaluation.split import split_columns
from stackcp.tasks.forecasting.analysis import BacktestAnalysis

_LIBRARIES = ("numpy", "pandas", "scikit-learn", "catboost", "quantile-forest")
_ESTIMATORS = {
    "regression": (
        "StackedConformalRegressor",
        ("conformity", "bounds", "log_target", "whole_numbers"),
    ),
    "classification": ("StackedConformalClassifier", ("by_class",)),
}


def versions() -> dict[str, str]:
    return {"stackcp": __version__} | {name: metadata.version(name) for name in _LIBRARIES}


def _keywords(arguments: dict[str, Any]) -> str:
    return "".join(f"\n    {name}={value!r}," for name, value in arguments.items()) + "\n"


def _estimator(settings: Settings) -> tuple[str, dict[str, Any]]:
    """The public estimator that fits what the run fitted, and its arguments."""
    name, own = _ESTIMATORS[settings.task]
    arguments = {
        each: getattr(settings, each) for each in ("n_folds", "effort", *own, "cover_each")
    }
    return name, {"learners": list(settings.learners), **arguments, "random_state": settings.seed}


def _forward_snippet(analysis: BacktestAnalysis, alpha: float, reader: str, source: str) -> str:
    """The walk itself is the command line's; Python makes the forecast."""
    settings = analysis.settings
    flags = {
        name: getattr(settings, name)
        for name in ("target", "time", "horizon", "series", "task", "effort", "seed", "test_share")
    } | {"folds": settings.n_folds, "alpha": alpha}
    words = [
        f"--{name.replace('_', '-')}={value}" for name, value in flags.items() if value is not None
    ]
    command = shlex.join(
        ["stackcp", "evaluate", analysis.table.name, *words, "--learners", *settings.learners]
    )
    comment = "".join(
        f"# {line}\n" for line in ["The main settings of the test:", *command.splitlines()]
    )
    if settings.task == "classification":
        return comment
    names = ("time", "horizon", "series", "n_folds", "effort", "bounds", "log_target")
    arguments = {name: getattr(settings, name) for name in names}
    arguments |= {"learners": list(settings.learners), "random_state": settings.seed}
    future = f"future=...,  # rows with {[settings.time, *analysis.needs]!r}\n    " * bool(
        analysis.needs
    )
    infinity = "from math import inf\n" * ("inf" in repr(arguments))
    return f"""\
{comment}{infinity}from stackcp import StackedConformalForecaster, {reader}

frame = {reader}({source}).frame[{split_columns(settings)!r}]
model = StackedConformalForecaster({_keywords(arguments)})
forecast = model.fit(frame, {settings.target!r}).forecast(
    {future}alpha={alpha!r},
)
"""


def snippet(analysis: Analysis, alpha: float) -> str:
    table, settings = analysis.table, analysis.settings
    if table.example:
        reader, source = "load_example", repr(table.example)
    else:
        given = {
            name: value
            for name, value in vars(table.options).items()
            if value not in (None, {}, ())
        }
        reader = "read_table"
        source = ", ".join(
            [repr(table.name), *(f"{name}={value!r}" for name, value in given.items())]
        )
    if isinstance(analysis, BacktestAnalysis):
        return _forward_snippet(analysis, alpha, reader, source)
    estimator, arguments = _estimator(settings)
    splitting = {name: getattr(settings, name) for name in ("test_share", "seed", "group", "time")}
    split = ", ".join(f"{name}={value!r}" for name, value in splitting.items() if value is not None)
    groups = f", groups=train[{settings.group!r}]" if settings.group else ""
    region = words_for(analysis).region
    infinity = "from math import inf\n" * ("inf" in repr(arguments))
    turn = ", turn=turn" * settings.every_row
    trial = f"""\
train, test = split_table(frame, target, {split}{turn})
model = {estimator}({_keywords(arguments)})
model.fit(train[columns], train[target]{groups})
"""
    filled = ", allow_empty=False" * (region == "set" and not settings.allow_empty)
    answer = f"model.predict_{region}(test[columns], alpha={alpha!r}{filled})"
    if settings.every_row:
        body = textwrap.indent(f"{trial}{region}s.append({answer})\n", "    ")
        trial = f"{region}s = []\nfor turn in range({len(analysis.trials)}):\n{body}"
    else:
        trial += f"{region}s = {answer}\n"
    also = [
        name
        for name in split_columns(settings)
        if name not in (*settings.predictors, settings.target)
    ]
    return f"""\
{infinity}from stackcp import {estimator}, {reader}, split_table

target = {settings.target!r}
columns = {list(settings.predictors)!r}
frame = {reader}({source}).frame[[*columns, {"".join(f"{name!r}, " for name in also)}target]]
{trial}"""
