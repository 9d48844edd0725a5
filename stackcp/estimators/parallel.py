"""Independent fits side by side, one core each."""

import functools
import time
import warnings
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from joblib import Parallel, delayed, effective_n_jobs
from sklearn import config_context, get_config
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import ThreadpoolController

from stackcp.errors import InputError

_thread_pools = functools.cache(ThreadpoolController)


class FitJob(NamedTuple):
    label: str
    work: Callable[[], Any]
    seconds: float = 1.0
    variant: Hashable = None  # what tells apart tasks with one label

    @property
    def key(self) -> tuple[str, Hashable]:
        return self.label, self.variant


class Done(NamedTuple):
    result: Any
    seconds: float


@dataclass
class FitCache:
    """Tasks already done on the same rows, which need not be done again."""

    done: dict[tuple[str, Hashable], Done] = field(default_factory=dict)
    seconds_saved: float = 0.0


# Called as work goes on, with the amount done, the total, and the label of a step under way.
Progress = Callable[[float, float, str], None]


def part_of(progress: Progress | None, part: int, parts: int, name: str) -> Progress:
    """Reports one of several equal parts, counted from 0, as progress of the whole."""

    def report(done: float, total: float, step: str) -> None:
        if progress:
            progress(part * total + done, parts * total, f"{name}: {step}" if name else step)

    return report


@contextmanager
def one_quiet_core() -> Iterator[None]:
    with _thread_pools().limit(limits=1), warnings.catch_warnings():
        # A learner that stops at its budget is still a usable member of the stack.
        warnings.filterwarnings("ignore", category=ConvergenceWarning, module=".*neural_network")
        warnings.filterwarnings("ignore", "lbfgs failed to converge", ConvergenceWarning)
        warnings.filterwarnings("ignore", "The number of unique classes")
        yield


def _numbered(number: int, task: FitJob, config: dict[str, Any]) -> tuple[int, Done]:
    started = time.perf_counter()
    try:
        # Again here: OpenMP's limit belongs to the thread, and a cluster's worker has no other.
        # scikit-learn's settings do too, and a user's pipeline may rely on them.
        with _thread_pools().limit(limits=1), config_context(**config):
            return number, Done(task.work(), time.perf_counter() - started)
    except InputError:
        raise
    except Exception as error:
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        raise InputError(
            f"{task.label}, failed ({cause}); change or leave out that learner."
        ) from error


def run_all(
    tasks: Sequence[FitJob],
    n_jobs: int | None,
    progress: Progress | None = None,
    fit_cache: FitCache | None = None,
) -> list[Any]:
    """The results in order. Threads suffice, as the learners release the interpreter's lock."""
    if fit_cache is None:
        return [each.result for each in _run(tasks, n_jobs, progress)]
    known = [fit_cache.done[task.key].seconds for task in tasks if task.key in fit_cache.done]
    fit_cache.seconds_saved += sum(known) / effective_n_jobs(n_jobs)
    new = [task for task in tasks if task.key not in fit_cache.done]
    fit_cache.done.update(zip([task.key for task in new], _run(new, n_jobs, progress), strict=True))
    return [fit_cache.done[task.key].result for task in tasks]


def _run(tasks: Sequence[FitJob], n_jobs: int | None, progress: Progress | None) -> list[Done]:
    done: dict[int, Done] = {}
    config = get_config()
    total = sum(task.seconds for task in tasks)

    def report() -> None:
        under_way = [task.label for number, task in enumerate(tasks) if number not in done]
        if progress and under_way:
            spent = sum(tasks[number].seconds for number in done)
            progress(spent, total, under_way[: effective_n_jobs(n_jobs)][-1])

    with one_quiet_core():
        report()
        parallel = Parallel(n_jobs, prefer="threads", return_as="generator_unordered", batch_size=1)
        for number, result in parallel(
            delayed(_numbered)(*pair, config) for pair in enumerate(tasks)
        ):
            done[number] = result
            report()
    return [done[number] for number in range(len(tasks))]
