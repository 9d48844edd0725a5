"""A cache for costly results that a whole class asks for in the same second."""

import threading
from collections.abc import Callable
from functools import cache, wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def computed_once(work: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """With `cache` alone, everyone who comes before the first result computes it again."""
    lock = threading.Lock()
    remembered: Callable[..., Result] = cache(work)

    @wraps(work)
    def in_turn(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with lock:
            return remembered(*args, **kwargs)

    return in_turn
