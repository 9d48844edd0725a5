"""A country's public holidays, and what they tell of a period."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, lru_cache

import numpy as np
from dateutil import easter

from stackcp import text
from stackcp.arrays import Floats, Mask
from stackcp.errors import InputError

_MOST_GAPS = 0.15  # of ordinary days; with more, an empty holiday may be chance
_MOST_A_YEAR = 40  # days of one name; Sweden lists every Sunday


@cache
def _regions() -> dict[str, list[str]]:
    """Each country's code, and those of its subdivisions."""
    import holidays

    return holidays.list_supported_countries(include_aliases=False)


@cache
def region_names() -> dict[str, str]:
    """By code: each country, followed by its subdivisions."""
    import holidays
    from holidays.registry import COUNTRIES

    found = {}
    for class_name, code, *_ in sorted(COUNTRIES.values()):
        found[code] = country = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", class_name)
        aliases = holidays.country_holidays(code).get_subdivision_aliases()
        for part in _regions()[code]:
            found[f"{code}-{part}"] = f"{country}, {max([part, *aliases.get(part, [])], key=len)}"
    return found


@lru_cache(maxsize=1024)
def _of_year(country: str, subdivision: str | None, year: int) -> dict[date, str]:
    import holidays

    named = holidays.country_holidays(country, subdivision, year)
    counts = Counter(named.values())
    return {day: name for day, name in named.items() if counts[name] <= _MOST_A_YEAR}


def _years_round(days: np.ndarray) -> list[int]:
    years = np.unique(days.astype("datetime64[Y]").astype(int)) + 1970
    return np.unique(np.clip([years - 1, years, years + 1], 1, 9998)).tolist()


@dataclass(frozen=True)
class Holidays:
    country: str
    subdivision: str | None
    # Whether the business closes: for the holidays that its history shows, by name, and for others.
    closes_for: dict[str, bool] = field(default_factory=dict)
    mostly_closes: bool = False

    @classmethod
    def named(cls, code: object) -> "Holidays":
        country, _, part = str(code).strip().upper().partition("-")
        known = _regions()
        if not isinstance(code, str) or country not in known:
            raise InputError(
                f"No public holidays are known for {code!r}; give a country's two-letter ISO code, "
                "such as DE, GB or US, or a region's, such as DE-BY."
            )
        parts = {each.upper(): each for each in known[country]}
        if part and part not in parts:
            others = f", or one of {text.listing(known[country], 60)} after the hyphen"
            raise InputError(
                f"{country} has no region {part!r}; give {country} alone{others * bool(parts)}."
            )
        return cls(country, parts.get(part))

    def __str__(self) -> str:
        return "-".join(filter(None, [self.country, self.subdivision]))

    def _names(self, days: np.ndarray) -> dict[date, str]:
        each = [_of_year(self.country, self.subdivision, year) for year in _years_round(days)]
        return {day: name for year in each for day, name in year.items()}

    def _round(self, days: np.ndarray) -> np.ndarray:
        return np.array(sorted(self._names(days)), dtype="datetime64[D]")

    def as_kept(self, days: np.ndarray, weekdays: Mask) -> "Holidays":
        """With the closures that these days show. They are the distinct days that have rows."""
        span = np.arange(days[0], days[-1])
        span = span[np.is_busday(span, weekdays.tolist())]
        is_due, is_empty = self.on(span), ~np.isin(span, days)
        if is_due.sum() < 2 or is_empty[~is_due].sum() > _MOST_GAPS * len(span):
            return self
        names, seen = self._names(span), defaultdict(list)
        for day, empty in zip(span[is_due].tolist(), is_empty[is_due], strict=True):
            seen[names[day]].append(empty)
        mostly = bool(is_empty[is_due].mean() > 0.5)
        closes = {name: all(each[-3:]) and (mostly or len(each) > 1) for name, each in seen.items()}
        return replace(self, closes_for=closes, mostly_closes=mostly)

    def closed_on(self, days: np.ndarray) -> Mask:
        names = self._names(days).items()
        closed = [day for day, name in names if self.closes_for.get(name, self.mostly_closes)]
        return np.isin(days, np.array(closed, dtype="datetime64[D]"))

    @property
    def exception(self) -> str:
        """The end of a calendar's description."""
        closes = self.closes_for.values()
        which = "" if all(closes) else "most " if self.mostly_closes else "some "
        return f", except on {which}public holidays in {self}" * any(closes)

    def on(self, days: np.ndarray) -> Mask:
        return np.isin(days, self._round(days))

    def of_days(self, days: np.ndarray, weekdays: Mask) -> dict[str, np.ndarray]:
        """Where weekends are closed, Friday is the day before a holiday on Monday."""
        known, mask = self._round(days), weekdays.tolist()
        before = np.busday_offset(known, -1, "forward", mask)
        after = np.busday_offset(known, 1, "backward", mask)
        named = {"holiday": known, "day before a holiday": before, "day after a holiday": after}
        return {name: np.isin(days, each) for name, each in named.items()}

    def _easters(self, days: np.ndarray) -> np.ndarray:
        """The Western dates, unless the country's holidays follow the Orthodox ones."""

        def sundays(method: int, years: list[int]) -> np.ndarray:
            return np.array([easter.easter(year, method) for year in years], dtype="datetime64[D]")

        def kept(method: int) -> int:  # in a year when the two are five weeks apart
            return int(self.on(sundays(method, [2024]) + np.array([-2, 0, 1])).sum())

        method = max((easter.EASTER_WESTERN, easter.EASTER_ORTHODOX), key=kept)
        return sundays(method, _years_round(days))

    def of_spans(self, starts: np.ndarray, ends: np.ndarray) -> dict[str, Floats]:
        """Of the days from each start to just before its end."""
        named = {"holidays": self._round(starts), "Easter": self._easters(starts)}
        return {
            name: (np.searchsorted(days, ends) - np.searchsorted(days, starts)).astype(float)
            for name, days in named.items()
        }
