"""Numbers, labels and forecasts. `task.py` says what each must supply.

The rest of the package finds its task here, and imports none: the tasks import it.
"""

import functools
import pkgutil
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stackcp.evaluation.settings import Settings
    from stackcp.tasks.task import Task

# By the kind of target, and by whether the test is a backtest.
_TASKS = {
    ("regression", False): "regression.task:Regression",
    ("classification", False): "classification.task:Classification",
    ("regression", True): "forecasting.task:NumberForecasting",
    ("classification", True): "forecasting.task:LabelForecasting",
}


@functools.cache
def _load(name: str) -> "Task":
    return pkgutil.resolve_name(f"{__name__}.{name}")()


def task_of(settings: "Settings") -> "Task":
    return _load(_TASKS[settings.task, settings.horizon is not None])
