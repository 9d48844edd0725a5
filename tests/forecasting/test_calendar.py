import numpy as np
import pandas as pd
import pytest

from stackcp.forecasting.calendar import Calendar
from stackcp.forecasting.features import told_by_time

MONTHS = pd.date_range("2021-01-01", "2024-11-01", freq="MS")
DAYS = pd.date_range("2024-01-01", "2024-03-01")


@pytest.mark.parametrize(
    ("values", "noun", "seasons", "following"),
    [
        (MONTHS.delete([5, 6]), "month", (12,), pd.to_datetime(["2024-12-01", "2025-01-01"])),
        (
            MONTHS + pd.offsets.MonthEnd(0),
            "month",
            (12,),
            pd.to_datetime(["2024-12-31", "2025-01-31"]),
        ),
        (MONTHS[::3], "quarter", (4,), pd.to_datetime(["2025-01-01", "2025-04-01"])),
        (MONTHS.year * 100 + MONTHS.month, "month", (12,), [202412, 202501]),
        (np.round(2020 + np.arange(35) / 12, 2), "month", (12,), [2022.91, 2023]),
        ([*range(202201, 202253), *range(202301, 202353)], "week", (52,), [202401, 202402]),
        (range(1990, 2020), "year", (), [2020, 2021]),
        (range(5, 200, 5), "step", (), [200, 205]),
        (DAYS[DAYS.day_of_week < 5], "day", (7,), pd.to_datetime(["2024-03-04", "2024-03-05"])),
        (DAYS.strftime("%Y%m%d").astype(int), "day", (7,), [20240302, 20240303]),
        (DAYS[::7], "week", (52,), pd.to_datetime(["2024-03-04", "2024-03-11"])),
        (
            pd.date_range("2024", periods=50, freq="h"),
            "hour",
            (24, 168),
            pd.to_datetime(["2024-01-03 02:00", "2024-01-03 03:00"]),
        ),
        ([1.0, 1.3, 2.3, 3.3, 7.1], "step", (), [8.1, 9.1]),
    ],
)
def test_spacing_seasons_and_the_next_values(values, noun, seasons, following):
    values = pd.Index(values)
    calendar = Calendar.of(pd.Series(values[::-1].repeat(2)))
    assert (calendar.noun, calendar.seasons) == (noun, seasons)
    coming = calendar.following(values, 2)
    if isinstance(following, list):
        assert list(coming) == pytest.approx(following, abs=0.011)
    else:
        assert list(coming) == list(following)


def test_a_gap_keeps_its_place_in_the_season():
    values = MONTHS.delete([1, 2])
    assert Calendar.of(pd.Series(values)).positions(values)[:3].tolist() == [0, 3, 4]


def test_columns_that_repeat_the_time_need_no_future_values():
    days = pd.Series(pd.date_range("2022-06-01", periods=800))
    frame = pd.DataFrame(
        {
            "date": days,
            "year": days.dt.year,
            "weekday": days.dt.day_name(),
            "count": range(800),
            "price": np.arange(800) ** 1.2,
            "rain": np.random.default_rng(0).integers(0, 2, 800),
        }
    )
    assert told_by_time(frame, "date", list(frame)) == ["date", "year", "weekday", "count"]
