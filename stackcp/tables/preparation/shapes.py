"""Layouts that cannot be modelled as they stand, and the steps that would mend them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from stackcp.errors import InputError
from stackcp.tables.preparation.aggregate import Aggregate, Period
from stackcp.tables.preparation.cells import Derive
from stackcp.tables.preparation.date_parts import MakeDate, month_numbers
from stackcp.tables.preparation.recipe import prepared, recipe_of
from stackcp.tables.preparation.reshape import Pivot, Unpivot, period_headings, pivot_keys
from stackcp.tables.preparation.step import Step, as_text, quoted, unused_name
from stackcp.tables.table import Table, kind_of

_PARTS = {
    "year": "fy|year|yr|jahr|année|annee|año|ano|anno|jaar",
    "month": "month|mon|mo|mnth|monat|mois|mes|mês|mese|maand",
    "week": "week|wk|kw|woche|semaine|semana",
    "quarter": "quarter|qtr|quartal|trimestre",
    "day": "day|dom|tag|jour|día|dia|giorno|dag",
}
_QUANTITY = "quantity|qty|units|sold|pieces|menge|anzahl|stück|quantité|cantidad"
_MONEY = "amount|sales|revenue|total|turnover|net|umsatz|betrag|montant|importe"
_SALE = "order|invoice|receipt|transaction|purchase|basket|customer|bon|rechnung"
_PRODUCT = "product|item|article|sku|artikel|produkt|produit|producto|description|name"
_PLACE = "category|type|shop|store|branch|region"
_TOTAL = "total|sum|average|avg|mean|ytd|annual|gesamt|summe"
_NAMES = "indicator|variable|measure|metric|element|parameter|statistic|attribute"
_FEWEST_PERIODS, _FEWEST_SALES, _MOST_SALE_NUMBERS = 4, 60, 8
_MOST_SERIES, _ROWS_A_SERIES, _MOST_NAMES = 500, 10, 200


class Offer(NamedTuple):
    question: str
    action: str
    steps: tuple[Step, ...]


def _named(names: Iterable[str], *kinds: str) -> list[str]:
    """Those that hold one of the words, with the first kind of word first."""
    words = {
        name: re.split(r"[\W_\d]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
        for name in names
    }
    found = [name for kind in kinds for name in words if set(words[name]) & set(kind.split("|"))]
    return list(dict.fromkeys(found))


def columns_of(frame: pd.DataFrame, *kinds: str) -> list[str]:
    return [name for name in frame if kind_of(frame[name]) in kinds]


def likely_aggregate(frame: pd.DataFrame) -> Aggregate | None:
    if not (dates := [name for name in columns_of(frame, "date") if frame[name].nunique() > 1]):
        return None
    days = (frame[dates[0]].max() - frame[dates[0]].min()).days
    per: Period = "day" if days < 180 else "week" if days < 5 * 365 else "month"
    amounts = [
        name
        for name in _named(columns_of(frame, "number"), _QUANTITY, _MONEY)
        if not _named([name], "id|no|nr|code")
    ]
    most = min(_MOST_SERIES, len(frame) / _ROWS_A_SERIES)
    series = [
        name
        for name in _named(columns_of(frame, "category"), _PRODUCT, _PLACE)
        if 1 < frame[name].nunique() <= most and not _named([name], _SALE)
    ]
    return Aggregate(dates[0], per, next(iter(amounts), None), tuple(series[:1]))


def likely_unpivot(frame: pd.DataFrame) -> Unpivot:
    periods = period_headings(list(frame))
    totals = _named(columns_of(frame, "number"), _TOTAL)
    keep = tuple(name for name in frame if name not in (*periods.index, *totals))
    time = {"date": "date", "category": "month"}.get(kind_of(periods), "period")
    time = "year" if time == "period" and len(periods) and periods.min() >= 1800 else time
    return Unpivot(keep, unused_name(keep, time), unused_name(keep, "value"))


def _first_month(years: pd.Series, months: pd.Series) -> int:
    """If every year lists April to March, they are not calendar years."""
    listed = month_numbers(as_text(months.dropna().drop_duplicates()))
    is_in_order = (listed.diff()[1:] % 12 == 1).all() and not listed.is_monotonic_increasing
    is_alike = (months.groupby(years).nunique() == len(listed)).all()
    return int(listed.iloc[0]) if len(listed) > 1 and is_in_order and is_alike else 1


def likely_date(frame: pd.DataFrame) -> MakeDate | None:
    found = {}
    for part, words in _PARTS.items():
        form = rf"(calendar |iso |fiscal |financial )?({words})( ?(no|nr|num|number|name))?\.?"
        names = [name for name in frame if re.fullmatch(form, name.replace("_", " "), re.I)]
        if names:
            found[part] = names[0]
    if "day" in found and kind_of(frame[found["day"]]) != "number":  # a weekday
        del found["day"]
    for parts in (("month", "day"), ("week",), ("month",), ("quarter",)):
        if {"year", *parts} <= found.keys():
            chosen = {part: found[part] for part in parts}
            first = (
                _first_month(frame[found["year"]], frame[found["month"]])
                if parts == ("month",)
                else 1
            )
            return MakeDate(
                found["year"], **chosen, name=unused_name(frame, "date"), first_month=first
            )
    return None


def likely_pivot(frame: pd.DataFrame) -> Pivot | None:
    values = _named(columns_of(frame, "number"), "value|wert|valeur|valor")
    names = _named(columns_of(frame, "category"), _NAMES)
    names = [name for name in names if 1 < frame[name].nunique() <= _MOST_NAMES]
    if len(values) != 1 or not names:
        return None
    return Pivot(names[0], values[0], pivot_keys(frame, names[0], values[0]))


def _periods_as_columns(frame: pd.DataFrame) -> Offer | None:
    periods = period_headings(list(frame)).index
    if len(periods) < max(_FEWEST_PERIODS, frame.shape[1] / 2):
        return None
    step = likely_unpivot(frame)
    names = columns_of(frame[list(step.keep)], "category")
    names = [name for name in names if name not in _named(names, _PARTS["year"])]
    steps: list[Step] = [step]
    # A forecast needs one column that names the series.
    if len(names) > 1 and not any(frame[name].is_unique for name in names):
        pairs = ((a, b) for n, a in enumerate(names[:6]) for b in names[n + 1 : 6])
        if pair := next((each for each in pairs if not frame.duplicated(list(each)).any()), None):
            steps.append(Derive(unused_name(frame, "series"), pair[0], "joined with", pair[1]))
    return Offer(
        f"The columns {periods[0]!r} to {periods[-1]!r} look like periods. A forecast needs one "
        "row for each period. Turn them into rows?",
        "Turn them into rows",
        tuple(steps),
    )


def _names_and_values(frame: pd.DataFrame) -> Offer | None:
    if not (step := likely_pivot(frame)) or not step.keys:
        return None
    if frame.duplicated(list(step.keys)).mean() < 1 / 3:  # most cases must have several values
        return None
    return Offer(
        f"{step.values!r} seems to mix different things, which {step.names!r} tells apart. Give "
        "each its own column?",
        "Give each its own column",
        (step,),
    )


def _has_a_row_each(frame: pd.DataFrame, times: pd.Series) -> bool:
    """For most times and series, where one column, or none, names the series."""
    for series in (pd.Series(0, frame.index), *(column for _, column in frame.items())):
        is_dense = len(frame) >= times.nunique() * series.nunique() / 2
        if is_dense and pd.concat([times, series], axis=1).duplicated().mean() <= 0.01:
            return True
    return False


def _date_in_parts(frame: pd.DataFrame) -> Offer | None:
    if columns_of(frame, "date") or not (step := likely_date(frame)):
        return None
    times = frame.groupby(list(step.needs)).ngroup()
    if times.nunique() < 2 * _FEWEST_PERIODS:
        return None
    # In a table of cases, such as houses, the year and the month are just two more predictors.
    if not (_has_a_row_each(frame, times) or _named(frame, _QUANTITY, _MONEY, _SALE)):
        return None
    return Offer(
        f"The date is split over {quoted(step.needs)}. A forecast needs it in one column. "
        "Combine them?",
        "Combine them into a date",
        (step,),
    )


def _single_sales(frame: pd.DataFrame) -> Offer | None:
    is_narrow = len(columns_of(frame, "number")) <= _MOST_SALE_NUMBERS
    if len(frame) < _FEWEST_SALES or not is_narrow or not (step := likely_aggregate(frame)):
        return None
    has_prices = step.by and _named(frame, "price|preis|prix|precio")
    if not (step.value or has_prices or _named(frame, _SALE)):
        return None
    times = frame[step.time].dropna()
    gaps = times.drop_duplicates().sort_values().diff().dropna()
    # A row for nearly every time and series is a finished table, even with weekends left out.
    is_regular = (gaps < 1.2 * gaps.median()).mean() > 0.75 and gaps.min() > 0.8 * gaps.median()
    if is_regular and _has_a_row_each(frame, frame[step.time]):
        return None
    what = f"Add up {step.value!r}" if step.value else "Count them"
    each = f", for each {quoted(step.by)}" * bool(step.by)
    return Offer(
        f"These look like single sales. A forecast needs one row for each period. {what} by "
        f"{step.per}{each}?",
        f"Add them up by {step.per}",
        (step,),
    )


def offer_for(table: Table) -> Offer | None:
    """The first that fits, and only if its steps work. None for a clean table."""
    done = {type(step) for step in recipe_of(table).steps}
    for recognise in (_periods_as_columns, _names_and_values, _date_in_parts, _single_sales):
        if (offer := recognise(table.frame)) and type(offer.steps[0]) not in done:
            try:
                prepared(table, offer.steps)
            except InputError:
                continue
            return offer
    return None
