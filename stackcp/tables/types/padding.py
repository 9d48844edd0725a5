"""Leading zeros: those of a day or an hour only pad it, and those of a postcode belong to it."""

import re

import pandas as pd

# The largest value, and the words that name such a column.
_PARTS = {
    12: "month mon mo mth mnth mm mes mês mois monat mese maand",
    59: "minute min mi mm second sec ss week wk woche semaine semana",
    99: "year yr yy",
    366: "day dd dy doy dia día jour tag giorno dag",
    2400: "hour hr hh hhmm time hora heure stunde ora uur",
}
_CYCLES = (range(24), range(1, 25), range(1, 32), range(60))


def is_padded_time(name: str, values: pd.Series) -> bool:
    """Whether these numbers are part of a date or a time, by their name or as a whole cycle."""
    words = re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())
    stems = {*words, *(word.removesuffix("s") for word in words)}
    if stems & {"id", "code"}:
        return False
    largest = [most for most, names in _PARTS.items() if stems & set(names.split())]
    if largest:
        return bool(values.max() <= max(largest))
    # Regions and branches are numbered from 01 too, so a name that says nothing is needed.
    unnamed = all(word == "column" or len(word) == 1 for word in words)
    distinct = set(values.dropna()) if values.max() < 60 else set()
    return any(distinct == set(cycle) and (unnamed or 0 in cycle) for cycle in _CYCLES)
