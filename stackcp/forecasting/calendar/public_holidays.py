"""A country's public holidays, and what they tell of a period."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from dateutil import easter

from stackcp import text
from stackcp.arrays import Floats, Mask
from stackcp.errors import InputError

_MOST_A_YEAR = 40  # days of one name; Sweden lists every Sunday


def regions() -> dict[str, list[str]]:
    """Each country's code, and those of its subdivisions."""
    import holidays

    return holidays.list_supported_countries(include_aliases=False)


@lru_cache(maxsize=1024)
def _of_year(country: str, subdivision: str | None, year: int) -> np.ndarray:
    import holidays

    named = holidays.country_holidays(country, subdivision, year)
    counts = Counter(named.values())
    days = [day for day, name in named.items() if counts[name] <= _MOST_A_YEAR]
    return np.array(sorted(days), dtype="datetime64[D]")


def _years_round(days: np.ndarray) -> list[int]:
    years = np.unique(days.astype("datetime64[Y]").astype(int)) + 1970
    return np.unique(np.clip([years - 1, years, years + 1], 1, 9998)).tolist()


@dataclass(frozen=True)
class Holidays:
    country: str
    subdivision: str | None

    @classmethod
    def named(cls, code: object) -> "Holidays":
        country, _, part = str(code).strip().upper().partition("-")
        known = regions()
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

    def _round(self, days: np.ndarray) -> np.ndarray:
        each = [_of_year(self.country, self.subdivision, year) for year in _years_round(days)]
        return np.unique(np.concatenate([days[:0], *each]))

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
