"""Each lesson's exercises. Worksheets get printed, so a seed must keep its numbers."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from stackcp.course.exercises import basics, labels, limits, methods
from stackcp.course.exercises.dice import Dice
from stackcp.course.exercises.exercise import Exercise

DEFAULT_SEED, LARGEST_SEED = 1, 999_999

# A function's name seeds its numbers and files its progress: never rename one.
_MAKERS: dict[str, tuple[Callable[[Dice], Exercise], ...]] = {
    "learn-intervals": (basics.count_coverage, basics.expect_misses, basics.set_the_width),
    "learn-ranks": (basics.chance_of_a_rank, basics.pick_the_score, basics.fewest_rows),
    "learn-lottery": (basics.read_the_histogram, basics.mean_coverage),
    "learn-full": (methods.score_a_candidate, methods.last_candidate_kept, methods.halve_the_doubt),
    "learn-stacking": (methods.rows_behind_a_fold, methods.blend_two_learners),
    "learn-cqr": (methods.score_a_band, methods.widen_a_band),
    "learn-groups": (limits.hidden_group, limits.own_group, limits.scale_the_score),
    "learn-drift": (limits.after_roadworks, limits.keep_up),
    "learn-stability": (limits.count_the_moves, limits.what_is_proved),
    "learn-sets": (labels.size_of_a_set, labels.cover_a_rare_class),
}


def read_seed(text: str) -> int:
    """
    >>> [read_seed(text) for text in ("42", "0", "-3", "1e3", "1234567", "")]
    [42, 0, 1, 1, 1, 1]
    """
    return int(text) if re.fullmatch(r"[0-9]{1,6}", text) else DEFAULT_SEED


def _make(maker: Callable[[Dice], Exercise], seed: int) -> Exercise:
    dice = Dice(f"{maker.__name__} {seed}")
    while not (exercise := maker(dice)).is_telling():
        pass
    return replace(exercise, key=maker.__name__)


@lru_cache(maxsize=500)
def for_lesson(page: str, seed: int) -> tuple[Exercise, ...]:
    return tuple(_make(maker, seed) for maker in _MAKERS[page])
