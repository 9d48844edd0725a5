"""Which fits one run can take from another. A run gives the same figures with or without them."""

from typing import NamedTuple

import numpy as np

from stackcp.estimators.parallel import FitCache
from stackcp.evaluation.analysis import Analysis
from stackcp.evaluation.evidence import QuantileEvidence
from stackcp.evaluation.settings import Settings
from stackcp.tables.table import Table
from stackcp.tasks import task_of

_USUAL = Settings("", ())
_NO_FIT_DEPENDS_ON = ("learners", "alpha", "side", "dismissed", "allow_empty")


class CacheKey(NamedTuple):
    """What all the fits in one `FitCache` share."""

    digest: str
    settings: Settings


FitCaches = dict[tuple[CacheKey, int], FitCache]  # one for each turn


def cache_key(table: Table, settings: Settings) -> CacheKey:
    names = _NO_FIT_DEPENDS_ON + task_of(settings).settings_above_the_cache
    return CacheKey(table.digest, settings.changed(**{n: getattr(_USUAL, n) for n in names}))


def cache_for(fit_caches: FitCaches, table: Table, settings: Settings, turn: int = 0) -> FitCache:
    return fit_caches.setdefault((cache_key(table, settings), turn), FitCache())


def only(fit_caches: FitCaches, cache_keys: set[CacheKey]) -> FitCaches:
    """A copy, which shares the results themselves."""
    return {
        key: FitCache(dict(each.done)) for key, each in fit_caches.items() if key[0] in cache_keys
    }


def merged(fit_caches: FitCaches, more: FitCaches) -> FitCaches:
    """Where both have a result, the first's is kept."""
    return {
        key: FitCache(more.get(key, FitCache()).done | fit_caches.get(key, FitCache()).done)
        for key in {*fit_caches, *more}
    }


def still_to_fit(fit_caches: FitCaches, table: Table, settings: Settings) -> tuple[list[str], bool]:
    """For the estimate of a run's time: the learners that need fits, and whether the rival does."""
    done = fit_caches.get((cache_key(table, settings), 0), FitCache()).done
    effort = settings.plan().effort
    first_folds = [key for key in done if (key.fold, key.n_folds) == (0, settings.n_folds)]
    fitted = {key.learner for key in first_folds if key.effort in (effort, effort.pilot)}
    return [learner for learner in settings.learners if learner not in fitted], not done


def share_memory(analysis: Analysis, table: Table, fit_caches: FitCaches) -> None:
    """An analysis from another process has its own copies of the table and of CQR's quantiles."""
    analysis.table = table
    for turn, trial in enumerate(analysis.trials):
        done = cache_for(fit_caches, table, analysis.settings, turn).done.values()
        known = next((result for result, _ in done if isinstance(result, QuantileEvidence)), None)
        if known and np.array_equal(known.test, trial.evidence.cqr.test):
            object.__setattr__(trial.evidence.cqr, "test", known.test)
