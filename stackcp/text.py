"""Numbers and lists, written for people."""

import math
from collections.abc import Sequence
from fractions import Fraction
from numbers import Real

CURRENCIES = ("$", "£", "€", "¥", "₹")


def number(value: float, digits: int = 3) -> str:
    """Thousands separators, and at least `digits` significant digits."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    if not 1e-5 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def percent(share: float) -> str:
    return f"{100 * share:.1f}%"


def level(alpha: float) -> str:
    """The coverage target of an alpha: 90% for 0.1."""
    return f"{100 * (1 - alpha):.10g}%"


def chance(share: float) -> str:
    """An estimate is never certain."""
    return (
        "at most 1%" if share < 0.01 else "at least 99%" if share > 0.99 else f"about {share:.0%}"
    )


def how_often(alpha: float) -> str:
    """The coverage target in whole numbers: 9 times in 10."""
    share = 1 - Fraction(str(alpha)).limit_denominator(10_000)
    tries = next((n for n in (10, 20, 100, 1_000) if not n % share.denominator), share.denominator)
    return f"{count(int(share * tries), 'time')} in {tries:,}"


def count(amount: int, noun: str, plural: str | None = None) -> str:
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def listing(items: Sequence[object], most: int = 8) -> str:
    shown = [str(item) for item in items[:most]]
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return " and ".join([", ".join(shown[:-1]), shown[-1]]) if len(shown) > 1 else "".join(shown)


def amount(value: float, unit: str) -> str:
    """A number with the user's unit: $1,200 or 3.50 kg."""
    written = number(value, 1 if value % 1 == 0 else 3) if math.isfinite(value) else number(value)
    return with_unit(written, unit)


def with_unit(written: str, unit: str) -> str:
    """
    >>> with_unit("-5", "$"), with_unit("5", "%"), with_unit("-5", "kg")
    ('-$5', '5%', '-5 kg')
    """
    if unit in CURRENCIES:
        size = written.lstrip("+-−")
        return written.removesuffix(size) + unit + size
    return f"{written}{' ' * (unit not in ('', '%'))}{unit}"


def unit_suffix(title: str, unit: str) -> str:
    """What a title needs in order to state the unit.

    >>> unit_suffix("Width", "kg"), unit_suffix("Mass (kg)", "kg"), unit_suffix("Width", "")
    (' (kg)', '', '')
    """
    is_stated = f" {unit} " in f" {title} ".replace("(", " ").replace(")", " ")
    return f" ({unit})" if unit and not is_stated else ""


def duration(seconds: float) -> str:
    """No more exact than an estimate deserves."""
    if seconds < 55:
        return f"{5 * math.ceil(seconds / 5)} seconds"
    minutes = round(seconds / 60)
    return count(minutes, "minute") if minutes < 100 else f"{minutes / 60:.0f} hours"


def label_text(value: object) -> str:
    # A missing cell turns pandas' 1 into 1.0, and both must be one category.
    if isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer():
        return str(int(value))  # type: ignore[call-overload]
    return str(value)
