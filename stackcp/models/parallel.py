"""Independent fits side by side, one core each."""

import functools
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from joblib import Parallel, delayed, effective_n_jobs
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import ThreadpoolController

_thread_pools = functools.cache(ThreadpoolController)


class Task(NamedTuple):
    label: str
    work: Callable[[], Any]


# Called as work goes on, with the tasks done, their total, and the label of one under way.
Progress = Callable[[int, int, str], None]


def _numbered(number: int, task: Task) -> tuple[int, Any]:
    # OpenMP's limit belongs to the thread, so each worker sets its own.
    with _thread_pools().limit(limits=1, user_api="openmp"):
        return number, task.work()


def run_all(
    tasks: Sequence[Task], n_jobs: int | None, progress: Progress | None = None
) -> list[Any]:
    """The results in order. Threads suffice, as the learners release the interpreter's lock."""
    done: dict[int, Any] = {}

    def report() -> None:
        under_way = [task.label for number, task in enumerate(tasks) if number not in done]
        if progress and under_way:
            newest = under_way[: effective_n_jobs(n_jobs)][-1]
            progress(len(done), len(tasks), newest)

    with _thread_pools().limit(limits=1, user_api="blas"), warnings.catch_warnings():
        # A network that stops at its budget is still a usable member of the stack.
        warnings.filterwarnings("ignore", category=ConvergenceWarning, module=".*neural_network")
        warnings.filterwarnings("ignore", "The number of unique classes")
        warnings.filterwarnings("ignore", "lbfgs failed to converge", ConvergenceWarning)
        report()
        parallel = Parallel(n_jobs, prefer="threads", return_as="generator_unordered", batch_size=1)
        for number, result in parallel(delayed(_numbered)(*pair) for pair in enumerate(tasks)):
            done[number] = result
            report()
    return [done[number] for number in range(len(tasks))]
