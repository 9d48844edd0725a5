"""How to repeat a backtest on the command line, and its forecast in Python."""

from stackcp import shell
from stackcp.evaluation.settings import Settings
from stackcp.evaluation.split import split_columns
from stackcp.reporting.snippet import keywords, reading
from stackcp.tasks.forecasting.analysis import BacktestAnalysis


def _calendar(settings: Settings) -> dict[str, str]:
    chosen = {"spacing": settings.spacing, "holidays": settings.holidays}
    return {name: value for name, value in chosen.items() if value}


def of_the_test(analysis: BacktestAnalysis, alpha: float) -> str:
    settings = analysis.settings
    flags = (
        {
            name: getattr(settings, name)
            for name in (
                "target",
                "time",
                "horizon",
                "series",
                "task",
                "effort",
                "seed",
                "test_share",
            )
        }
        | {"folds": settings.n_folds, "alpha": alpha}
        | _calendar(settings)
    )
    words = [
        f"--{name.replace('_', '-')}={value}" for name, value in flags.items() if value is not None
    ]
    words = ["stackcp", "evaluate", analysis.table.name, *words, "--learners", *settings.learners]
    command = " ".join(map(shell.quote, words))
    return "".join(
        f"# {line}\n" for line in ["The main settings of the test:", *command.splitlines()]
    )


def of_the_forecast(analysis: BacktestAnalysis, alpha: float) -> str:
    settings, (reader, source) = analysis.settings, reading(analysis.table)
    names = ("time", "horizon", "series", "n_folds", "effort", "bounds", "log_target")
    arguments = {name: getattr(settings, name) for name in names} | _calendar(settings)
    arguments |= {"learners": list(settings.learners), "random_state": settings.seed}
    needed = [settings.time, *analysis.needs]
    future = f"future=...,  # rows with {needed!r}\n    " * bool(analysis.needs)
    infinity = "from math import inf\n" * ("inf" in repr(arguments))
    return f"""\
{infinity}from stackcp import StackedConformalForecaster, {reader}

frame = {source}.frame[{split_columns(settings)!r}]
model = StackedConformalForecaster({keywords(arguments)})
forecast = model.fit(frame, {settings.target!r}).forecast(
    {future}alpha={alpha!r},
)
"""
