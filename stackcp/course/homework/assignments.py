"""Each lesson's exercises. Worksheets get printed, so a seed must keep its numbers."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from importlib import import_module

from stackcp.course.shared.dice import Dice
from stackcp.course.shared.exercise import Exercise

DEFAULT_SEED, LARGEST_SEED = 1, 999_999


def read_seed(text: str) -> int:
    """
    >>> [read_seed(text) for text in ("42", "0", "-3", "1e3", "1234567", "")]
    [42, 0, 1, 1, 1, 1]
    """
    return int(text) if re.fullmatch(r"[0-9]{1,6}", text) else DEFAULT_SEED


def _make(maker: Callable[[Dice], Exercise], seed: int) -> Exercise:
    dice = Dice(f"{maker.__name__} {seed}")
    while not (exercise := maker(dice)).is_unambiguous():
        pass
    return replace(exercise, key=maker.__name__)


@lru_cache(maxsize=500)
def for_lesson(page: str, seed: int) -> tuple[Exercise, ...]:
    """A lesson's folder is named after its page."""
    module = import_module(f"stackcp.course.{page.removeprefix('learn-')}.exercises")
    return tuple(_make(maker, seed) for maker in module.EXERCISES)
