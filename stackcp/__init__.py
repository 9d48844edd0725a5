"""Honest error bars for predictions from a table, by stacked conformal prediction."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stackcp.analysis.split import split_table
    from stackcp.conformal.linear import conformal_intervals
    from stackcp.data.examples import load_example
    from stackcp.data.reader import read_table
    from stackcp.errors import InputError, StackcpWarning
    from stackcp.models.classifier import StackedConformalClassifier
    from stackcp.models.cqr import CQRRegressor
    from stackcp.models.regressor import StackedConformalRegressor
    from stackcp.series.forecaster import StackedConformalForecaster

__version__ = "0.1.0"
__all__ = [
    "CQRRegressor",
    "InputError",
    "StackcpWarning",
    "StackedConformalClassifier",
    "StackedConformalForecaster",
    "StackedConformalRegressor",
    "conformal_intervals",
    "load_example",
    "read_table",
    "split_table",
]

# Imported on first use: scikit-learn takes seconds to load, and `stackcp --help` needs none of it.
_HOMES = {
    "CQRRegressor": "models.cqr",
    "InputError": "errors",
    "StackcpWarning": "errors",
    "StackedConformalClassifier": "models.classifier",
    "StackedConformalForecaster": "series.forecaster",
    "StackedConformalRegressor": "models.regressor",
    "conformal_intervals": "conformal.linear",
    "load_example": "data.examples",
    "read_table": "data.reader",
    "split_table": "analysis.split",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'stackcp' has no attribute {name!r}")
    return getattr(import_module(f"stackcp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
