"""Roughly how much memory a workspace holds."""

import sys
from collections import deque
from functools import partial
from types import FunctionType, ModuleType
from typing import Any


def footprint(root: object) -> int:
    """Bytes. What is reached twice counts once."""
    import numpy as np
    import pandas as pd

    total, seen = 0, {}
    waiting: list[Any] = [root]
    while waiting:
        item = waiting.pop()
        if id(item) in seen or isinstance(item, type | ModuleType | FunctionType):
            continue
        seen[id(item)] = item  # held, so that no other object takes its id
        if isinstance(item, pd.DataFrame | pd.Series | pd.Index):
            total += int(np.sum(item.memory_usage(deep=True)))
        elif isinstance(item, np.ndarray):
            is_view = isinstance(item.base, np.ndarray)
            total += 0 if is_view else item.nbytes
            waiting += [item.base] if is_view else []
            waiting += item.ravel().tolist() if item.dtype == object else []
        else:
            total += sys.getsizeof(item)
            waiting += _parts(item)
    return total


def _parts(item: Any) -> list[Any]:
    if isinstance(item, dict):
        return [*item, *item.values()]
    if isinstance(item, list | tuple | set | frozenset | deque):
        return list(item)
    if isinstance(item, partial):
        return [item.args, item.keywords]
    if type(item).__module__.startswith("sklearn.tree._tree"):  # its arrays live in C
        return [item.__getstate__()]
    slots = [getattr(item, name, None) for name in getattr(type(item), "__slots__", ())]
    return [*getattr(item, "__dict__", {}).values(), *slots]
