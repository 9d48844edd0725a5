import numpy as np
import pandas as pd
import pytest

from stackcp.diagnostics.offers import offers
from stackcp.diagnostics.questions import questions
from stackcp.evaluation.settings import default_settings
from stackcp.tables.table import Table

WEEKDAYS = pd.bdate_range("2023-09-01", "2023-12-22").drop(["2023-10-03", "2023-11-01"])
MONTHS = pd.date_range("2020-01-01", periods=48, freq="MS")


def steady(**columns):
    """A target with no drift, beside a predictor."""
    frame = pd.DataFrame(columns)
    noise = np.random.default_rng(0).normal(size=(2, len(frame)))
    return frame.assign(price=noise[0], sales=noise[1])


def offered(frame):
    table = Table(frame)
    settings = default_settings(table, "sales")
    asked = questions(table, settings)
    return [
        [each.remedy.flag for each in found] for found in (asked, offers(table, settings, asked))
    ]


def panel(times):
    return {"shop": np.repeat([*"abc"], len(times)), times.name: np.tile(times, 3)}


@pytest.mark.parametrize(
    ("columns", "flag"),
    [
        ({"at": MONTHS}, "--time at --horizon 12"),
        (panel(MONTHS.rename("at")), "--time at --horizon 12 --series shop"),
        (panel(pd.RangeIndex(1, 41, name="week")), "--time week --horizon 1 --series shop"),
        ({"at": pd.date_range("2024", periods=9000, freq="s")}, "--time at --horizon 60"),
        (
            {"at": pd.date_range("2023-10-20", periods=400, freq="h", tz="CET").tz_localize(None)},
            "--time at --horizon 24",
        ),
    ],
)
def test_a_row_for_each_time_and_series_is_an_offer_and_no_caution(columns, flag):
    assert offered(steady(**columns)) == [[], [flag]]


def test_single_events_and_parts_of_dates_are_offered_no_forecast():
    seconds = pd.to_timedelta(np.random.default_rng(0).integers(0, 10**7, 300), "s")
    assert offered(steady(at=MONTHS[0] + seconds)) == [[], []]
    assert offered(steady(at=MONTHS.repeat(5))) == [[], []]
    assert offered(steady(month=WEEKDAYS.month, day=WEEKDAYS.day)) == [[], []]


def test_a_forecast_that_a_question_offers_is_not_offered_twice():
    frame = steady(at=MONTHS).assign(sales=range(48))
    assert offered(frame) == [["--time at --horizon 12"], []]


def test_a_timestamp_that_spans_minutes_is_to_be_left_out(visitor):
    frame = steady(scraped=pd.date_range("2024", periods=300, freq="s"))
    frame["sales"] += np.arange(300) / 50
    assert offered(frame) == [[], ["--drop scraped"]]
    assert "lies within 5 minutes" in visitor.load(frame).go("model").text
    assert "scraped" not in visitor.click("Leave out scraped").text


def test_the_page_shows_the_calendar_and_skips_closed_holidays(visitor):
    visitor.load(steady(day=WEEKDAYS)).go("model").click("Forecast 5 business days ahead")
    assert "'day' is Mondays to Fridays. Next come 2023-12-25," in visitor.text
    visitor.set("Public holidays", "DE-BY")
    assert "except on public holidays in DE-BY. Next come 2023-12-27," in visitor.text


def test_the_page_asks_when_unsure_and_a_wrong_answer_can_be_undone(visitor):
    days = MONTHS[0] + pd.to_timedelta(np.random.default_rng(0).integers(1, 20, 60).cumsum(), "D")
    frame = steady(date=days.strftime("%Y%m%d").astype(int))
    visitor.load(frame).go("model").click("Forecast 1 step ahead")
    assert "follow no regular calendar" in visitor.text
    assert "cannot be one hour apart" in visitor.set("How far apart", "hour").text
    assert "How many months ahead?" in visitor.set("How far apart", "month").text
    assert "follow no regular calendar" not in visitor.text
