"""Independent fits side by side, one core each."""

import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from joblib import Parallel, delayed, effective_n_jobs
from sklearn import config_context, get_config

from stackcp.errors import InputError
from stackcp.estimators.threads import one_quiet_core


class FitKey(NamedTuple):
    """On the same rows, fits with the same key give the same result."""

    learner: Any  # one of the stack's, or RIVAL
    fold: int | str | None = None  # left out of the fit; or a backtest's period, or "pilot"
    n_folds: int | None = None
    effort: Hashable = None


RIVAL = "cqr"


class FitJob(NamedTuple):
    key: FitKey
    label: str  # for the progress bar
    work: Callable[[], Any]
    seconds: float = 1.0


class Done(NamedTuple):
    result: Any
    seconds: float


@dataclass
class FitCache:
    """Fits already done on the same rows, which need not be done again."""

    done: dict[FitKey, Done] = field(default_factory=dict)
    seconds_saved: float = 0.0


# Called as work goes on, with the amount done, the total, and the label of a step under way.
Progress = Callable[[float, float, str], None]


def part_of(progress: Progress | None, part: int, parts: int, name: str) -> Progress:
    """Reports one of several equal parts, counted from 0, as progress of the whole."""

    def report(done: float, total: float, step: str) -> None:
        if progress:
            progress(part * total + done, parts * total, f"{name}: {step}" if name else step)

    return report


def _numbered(number: int, job: FitJob, config: dict[str, Any]) -> tuple[int, Done]:
    started = time.perf_counter()
    try:
        # scikit-learn's settings belong to the thread, and a user's pipeline may rely on them.
        with one_quiet_core(), config_context(**config):
            return number, Done(job.work(), time.perf_counter() - started)
    except InputError:
        raise
    except Exception as error:
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        raise InputError(
            f"{job.label}, failed ({cause}); change or leave out that learner."
        ) from error


def run_all(
    jobs: Sequence[FitJob],
    n_jobs: int | None,
    progress: Progress | None = None,
    fit_cache: FitCache | None = None,
) -> list[Any]:
    """The results in order. Threads suffice, as the learners release the interpreter's lock."""
    if fit_cache is None:
        return [each.result for each in _run(jobs, n_jobs, progress)]
    known = [fit_cache.done[job.key].seconds for job in jobs if job.key in fit_cache.done]
    fit_cache.seconds_saved += sum(known) / effective_n_jobs(n_jobs)
    new = [job for job in jobs if job.key not in fit_cache.done]
    fit_cache.done.update(zip([job.key for job in new], _run(new, n_jobs, progress), strict=True))
    return [fit_cache.done[job.key].result for job in jobs]


def _run(jobs: Sequence[FitJob], n_jobs: int | None, progress: Progress | None) -> list[Done]:
    done: dict[int, Done] = {}
    config = get_config()
    total = sum(job.seconds for job in jobs)

    def report() -> None:
        under_way = [job.label for number, job in enumerate(jobs) if number not in done]
        if progress and under_way:
            spent = sum(jobs[number].seconds for number in done)
            progress(spent, total, under_way[: effective_n_jobs(n_jobs)][-1])

    with one_quiet_core():
        report()
        parallel = Parallel(n_jobs, prefer="threads", return_as="generator_unordered", batch_size=1)
        for number, result in parallel(
            delayed(_numbered)(*pair, config) for pair in enumerate(jobs)
        ):
            done[number] = result
            report()
    return [done[number] for number in range(len(jobs))]
