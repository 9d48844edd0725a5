"""How much history a forecast needs."""

import bisect
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from stackcp import text
from stackcp.errors import InputError

FEWEST_STEPS = 6  # to learn from, and to test on


@dataclass(frozen=True)
class Needs:
    """In distinct times."""

    to_forecast: Callable[[int], int]
    before_the_test: Callable[[int], int]
    in_the_test: Callable[[int], int]

    def steps(self, horizon: int, tested: bool) -> int:
        if tested:
            return self.before_the_test(horizon) + self.in_the_test(horizon)
        return self.to_forecast(horizon)

    def longest_horizon(self, n_steps: int, tested: bool) -> int:
        return bisect.bisect(range(1, n_steps + 1), n_steps, key=lambda h: self.steps(h, tested))

    def check(self, n_steps: int, horizon: Any, noun: str, tested: bool) -> None:
        if isinstance(horizon, bool) or not isinstance(horizon, Integral) or int(horizon) < 1:
            raise InputError(
                f"The horizon must be a whole number of steps, 1 or more, not {horizon!r}."
            )
        if n_steps < (needed := self.steps(int(horizon), tested)):
            longest = self.longest_horizon(n_steps, tested)
            shorter = f", or predict at most {text.count(longest, noun)} ahead" * (longest > 0)
            raise InputError(
                f"{'Testing' if tested else 'Making'} forecasts {text.count(int(horizon), noun)} "
                f"ahead needs {text.count(needed, noun)} of history, and there are {n_steps:,}; "
                f"add {needed - n_steps:,} more{shorter}."
            )


def _a_horizon(horizon: int) -> int:
    return max(horizon, FEWEST_STEPS)


# A number's limits can start from the smoothers' own variances, and its test must reach every lead.
FOR_NUMBERS = Needs(_a_horizon, _a_horizon, _a_horizon)
# Sets rest on past errors alone. The first is known a horizon in, and used a horizon later.
FOR_LABELS = Needs(
    lambda horizon: horizon + FEWEST_STEPS,
    lambda horizon: 2 * horizon - 1 + FEWEST_STEPS,
    lambda horizon: FEWEST_STEPS,
)
