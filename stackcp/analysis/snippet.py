"""A short program that repeats a run. The user's text enters it only through `repr`."""

from importlib import metadata
from typing import Any

from stackcp import __version__
from stackcp.analysis.prediction import estimator_arguments
from stackcp.analysis.results import Analysis

_LIBRARIES = ("numpy", "pandas", "scikit-learn", "catboost", "quantile-forest")


def versions() -> dict[str, str]:
    return {"stackcp": __version__} | {name: metadata.version(name) for name in _LIBRARIES}


def _keywords(arguments: dict[str, Any]) -> str:
    return "".join(f"\n    {name}={value!r}," for name, value in arguments.items()) + "\n"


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
    estimator, arguments = estimator_arguments(analysis)
    splitting = {name: getattr(settings, name) for name in ("test_share", "seed", "group", "time")}
    split = ", ".join(f"{name}={value!r}" for name, value in splitting.items() if value is not None)
    groups = f", groups=train[{settings.group!r}]" if settings.group else ""
    infinity = "from math import inf\n" * ("inf" in repr(arguments))
    return f"""\
{infinity}from stackcp import {estimator.__name__}, {reader}, split_table

frame = {reader}({source}).frame
target = {settings.target!r}
columns = {list(settings.predictors)!r}
train, test = split_table(frame, target, {split})
model = {estimator.__name__}({_keywords(arguments)})
model.fit(train[columns], train[target]{groups})
{analysis.words.region}s = model.predict_{analysis.words.region}(test[columns], alpha={alpha!r})
"""
