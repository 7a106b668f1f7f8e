"""Which rows a run gets: typical years, leap days, zones, and the ends of the data."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from cosim.errors import InputError
from cosim.time import DAY, HOUR, Period
from support import weather as w
from support.bench import simulate


def date_as_temperature(start):
    return start.month + start.day / 100


def period(first, days):
    return Period(w.instant(first), HOUR, 24 * days, dt.timezone(w.HOUR))


def dates_at_noon(feed, first, days):
    return list(w.sampled(feed, first, days)["air_temperature_c"][12::24].round(2))


@pytest.fixture(scope="module")
def typical(tmp_path_factory):
    """365 days, with a February from a leap year."""
    data = w.rows("2023-01-01", 365, date_as_temperature)
    years = (2001, 1996, 2010, 1999, 2003, 2003, 1990, 2005, 2012, 1998, 2007, 1995)
    data = [r._replace(start=r.start.replace(year=years[r.start.month - 1])) for r in data]
    return w.read(tmp_path_factory.mktemp("typical"), w.epw(data))


@pytest.fixture(scope="module")
def leap(tmp_path_factory):
    data = w.rows("2020-01-01", 366, date_as_temperature)
    return w.read(tmp_path_factory.mktemp("leap"), w.epw(data))


@pytest.mark.parametrize(
    ("source", "year", "dates", "note"),
    [
        ("typical", 2023, [2.28, 3.01, 3.02], None),
        ("typical", 2024, [2.28, 2.28, 3.01], "28 February is used twice"),
        ("leap", 2023, [2.28, 3.01, 3.02], "29 February is dropped"),
        ("leap", 2024, [2.28, 2.29, 3.01], None),
    ],
)
def test_the_first_of_march_keeps_its_own_data(request, source, year, dates, note):
    feed = request.getfixturevalue(source).for_period(period(f"{year}-02-28", 3))
    assert dates_at_noon(feed, f"{year}-02-28", 3) == dates
    assert note in w.said(feed) if note else "February" not in w.said(feed)


def test_a_typical_year_runs_on_into_the_next(typical):
    assert dates_at_noon(typical, "2030-12-31", 2) == [12.31, 1.01]


@pytest.mark.parametrize(("start", "clock_hour"), [("2023-01-10", 12), ("2023-07-10", 13)])
def test_hour_13_of_an_epw_is_noon_to_one_in_standard_time(tmp_path, start, clock_hour):
    data = w.rows(start, ghi=lambda start: 600 * (start.hour == 12))
    time = {"start": start, "days": 1, "step": "5min", "timezone": "Europe/Berlin"}
    weather = {"file": str(w.write(tmp_path, w.epw(data)))}
    ghi = simulate({"time": time, "weather": weather, "models": {"grid": {}}})["weather.ghi_w_m2"]
    assert list(np.flatnonzero(ghi)) == list(range(12 * clock_hour, 12 * clock_hour + 12))
    assert ghi.sum() / 12 == pytest.approx(600)


def test_a_utc_year_for_a_site_ten_hours_east_centres_on_noon_and_has_no_hole(tmp_path):
    data = w.rows(
        "2023-01-01T01:00", 365, ghi=lambda start: 200 * (9 <= (start.hour + 9) % 24 < 15)
    )
    path = w.write(tmp_path, w.pvgis_json(data, longitude=150))
    time = {"start": "2025-01-01", "days": 365, "step": "1h"}
    run = simulate({"time": time, "weather": {"file": str(path)}, "models": {"grid": {}}})
    days = run["weather.ghi_w_m2"].reshape(365, 24)
    assert days @ (np.arange(24) + 0.5) / days.sum(axis=1) == pytest.approx(12)
    assert days.sum(axis=1) == pytest.approx(1200)


def test_a_run_outside_dated_data_is_refused_with_the_dates_that_would_do(tmp_path):
    feed = w.read(tmp_path, w.plain(w.rows(days=3)))
    for first, days in (("2024-07-01", 1), ("2023-07-02", 3)):
        with pytest.raises(InputError, match="--start 2023-07-01 --days 3"):
            feed.for_period(period(first, days))


def test_a_horizon_past_the_last_row_sees_the_last_day_again(tmp_path):
    feed = w.read(tmp_path, w.plain(w.rows(air_c=date_as_temperature)))
    assert dates_at_noon(feed, "2023-07-01", 4) == [7.01, 7.02, 7.02, 7.02]


def test_a_run_on_summer_time_may_start_an_hour_before_the_data(tmp_path):
    summer = Period(w.instant("2023-07-01") - HOUR, HOUR, DAY // HOUR, ZoneInfo("Europe/Berlin"))
    assert "60 min beyond the data" in w.said(w.read(tmp_path, w.epw(w.rows())).for_period(summer))


def test_a_dated_year_serves_other_years_once_it_is_called_typical(tmp_path):
    text = w.plain(w.rows(air_c=date_as_temperature))
    feed = w.read(tmp_path, text, typical_year=2023).for_period(period("2031-07-01", 2))
    assert dates_at_noon(feed, "2031-07-01", 2) == [7.01, 7.02]
    with pytest.raises(InputError, match="no weather of 2020"):
        w.read(tmp_path, text, typical_year=2020)
