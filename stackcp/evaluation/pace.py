"""How long this machine takes over what the benchmark's machine does in a second."""

import functools
import statistics
import time
from collections import deque

_PROBE_SECONDS = 0.021  # on the benchmark's machine
_SHORTEST_TO_LEARN_FROM = 2.0  # seconds; below this, fixed costs outweigh the pace
_MOST_SURPRISE = 4.0

_paces: deque[float] = deque(maxlen=4)  # of the latest jobs


@functools.cache
def _probed() -> float:
    """In processor time, which a busy moment does not stretch."""
    import numpy as np
    from sklearn.tree import ExtraTreeRegressor

    table, times = np.random.default_rng(0).normal(size=(8_000, 11)), []
    for _ in range(3):
        started = time.thread_time()
        ExtraTreeRegressor(random_state=0).fit(table[:, 1:], table[:, 0])
        times.append(time.thread_time() - started)
    # A coarse clock may not have ticked.
    return (statistics.median(times) or _PROBE_SECONDS) / _PROBE_SECONDS


def pace() -> float:
    """The probe counts as one job, so that a single odd fit cannot rule."""
    return statistics.geometric_mean([_probed(), *_paces])


def learn(expected: float, taken: float) -> None:
    """From a job that had the machine to itself, and was announced at the present pace."""
    if expected > 0 and max(expected, taken) >= _SHORTEST_TO_LEARN_FROM:
        _paces.append(pace() * min(max(taken / expected, 1 / _MOST_SURPRISE), _MOST_SURPRISE))
