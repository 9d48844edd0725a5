"""The rank ⌈(1 − α)(n + 1)⌉, in exact arithmetic, and what follows when it exceeds n."""

import math
import warnings
from fractions import Fraction
from numbers import Real

import numpy as np

from stackcp import text
from stackcp.arrays import Floats, Indices
from stackcp.errors import InputError, StackcpWarning

SIDES = ("both", "upper", "lower")


def exact_alpha(alpha: float) -> Fraction:
    """The fraction that the user meant: 3/10 for both 0.3 and 1 - 0.7."""
    if not isinstance(alpha, Real) or not 0 < alpha < 1:
        raise InputError(
            f"alpha must be a number between 0 and 1, not {alpha!r}; use 0.1 for 90% coverage."
        )
    written = Fraction(str(alpha))
    simple = written.limit_denominator(10**7)
    return simple if 0 < simple < 1 and abs(simple - written) < 1e-15 else written


def conformal_rank(n: int, alpha: float) -> int:
    """Which of n sorted scores is the threshold, counted from 1. It may be n + 1."""
    return math.ceil((1 - exact_alpha(alpha)) * (n + 1))


def check_side(side: str) -> None:
    if not isinstance(side, str) or side not in SIDES:
        raise InputError(f"There is no side {side!r}; choose 'both', 'upper' or 'lower'.")


def on_side(limits: Floats, side: str) -> Floats:
    """With the other end left open."""
    return np.where([side == "upper", side == "lower"], [-np.inf, np.inf], limits)


def allowed_misses(n: int, alpha: float) -> int:
    """How many of n + 1 rows may be rejected: ⌊α(n + 1)⌋."""
    return n + 1 - conformal_rank(n, alpha)


def rows_needed(alpha: float) -> int:
    """The fewest scores that give a finite threshold."""
    return math.ceil(1 / exact_alpha(alpha)) - 1


def smallest_alpha(n: int) -> float:
    """The smallest alpha of two significant digits that n scores support."""
    step = 10 ** (len(str(n)) + 1)
    return math.ceil(Fraction(step, n + 1)) / step


def too_few_rows(
    n: int, alpha: float, kind: str = "training", result: str = "The limits are infinite"
) -> str | None:
    """Why n scores give no finite limits; None if they do."""
    if conformal_rank(n, alpha) <= n:
        return None
    return (
        f"{result}: alpha = {alpha:g} needs at least {rows_needed(alpha):,} "
        f"{kind} rows and there are {n:,}. Add rows, or use alpha = {smallest_alpha(n):g} or more."
    )


def has_enough_rows(n: int, alpha: float, kind: str = "training") -> bool:
    """Whether n scores give finite limits. Warns if they do not."""
    if too_few := too_few_rows(n, alpha, kind):
        warnings.warn(too_few, StackcpWarning, stacklevel=4)
    return not too_few


def conformal_threshold(scores: Floats, alpha: float) -> float:
    """The split conformal threshold of calibration scores: infinite if they are too few."""
    if not has_enough_rows(len(scores), alpha, "calibration"):
        return math.inf
    position = conformal_rank(len(scores), alpha) - 1
    return float(np.partition(scores, position)[position])


def unbounded_limits(n_rows: int) -> Floats:
    return np.tile([-np.inf, np.inf], (n_rows, 1))


def rare_class_cautions(classes: np.ndarray, sizes: Indices, alpha: float) -> list[str]:
    rare = [repr(text.label_text(label)) for label in classes[sizes < rows_needed(alpha)]]
    if not rare:
        return []
    return [
        f"Every set holds {text.listing(rare)}: to cover a class at {text.level(alpha)} takes "
        f"{rows_needed(alpha):,} training rows of it. Add rows, or ask for less."
    ]
