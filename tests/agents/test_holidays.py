import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cosim
from cosim.agents.common.holidays import Holidays
from cosim.time import to_local
from support.bench import engine_for
from support.house import RULES, live, only

HOLIDAY = {"from": "2025-01-08", "to": "2025-01-19"}  # from a Wednesday to a Sunday
HOURLY = {"time.step": "1h"}
AWAY = slice(2 * 24, 14 * 24)


def away(*entries):
    return {"agents.occupants.away": list(entries)}


@pytest.fixture(scope="module")
def runs():
    """Three weeks of a household and its car: at home, and with the holiday."""
    house = only("occupants", "ev") | RULES | HOURLY
    return live(house, days=21), live(house, away(HOLIDAY), days=21)


def test_nobody_is_in_from_the_first_day_to_the_end_of_the_last(runs):
    _, run = runs
    for name in ("present", "people_gain_kw", "moisture_g_s", "hot_water_kw", "open_windows_share"):
        assert not run[f"occupants.{name}"][AWAY].any()
    assert not run["appliances.power_kw"][AWAY].any()
    assert set(run["occupants.heating_setpoint_c"][AWAY]) == {15}
    assert set(run["occupants.cooling_setpoint_c"][AWAY]) == {30}
    told = {f"{time:%d %H:%M}": message.people for time, message in run.sent("presence_changed")}
    assert (told["08 00:00"], told["20 00:00"]) == (0, 4)


def test_plugs_fall_to_standby(runs):
    usual_kw, away_kw = (run["occupants.plug_kw"][AWAY].reshape(-1, 24) for run in runs)
    assert away_kw == pytest.approx(np.tile(usual_kw[:, 2:3], 24))  # as at 02:00, when all sleep


def test_all_other_days_stay_as_they_were(runs):
    usual, run = runs
    for name in [n for n in run.signals if n.startswith("occupants.")] + ["ev.driving_kw"]:
        assert np.delete(run[name], AWAY) == pytest.approx(np.delete(usual[name], AWAY), abs=1e-7)


def test_the_car_stays_at_home_and_is_ready_for_the_first_trip_after(runs):
    _, run = runs
    assert run["ev.plugged_share"][AWAY].all()
    departures = {time.day: message for time, message in run.sent("ev_departed")}
    assert list(departures) == [6, 7, 20, 21, 22, 23, 24, 25]
    assert departures[20].shortfall_kwh == 0


@pytest.mark.parametrize(
    ("entries", "hours_out"),
    [([HOLIDAY], range(8, 17)), (["10:00-12:00", HOLIDAY], [10, 11]), ([HOLIDAY, "never"], [])],
)
def test_a_list_may_hold_the_weekday_hours_too(entries, hours_out):
    fixed = {"agents.occupants.presence": "fixed"}
    run = live(only("occupants"), RULES, HOURLY, fixed, away(*entries))
    assert np.flatnonzero(run["occupants.present"] == 0).tolist() == list(hours_out)


@pytest.mark.parametrize("control", [RULES, {}], ids=["rules", "mpc"])
def test_the_house_cools_down_and_is_warm_again_for_the_return(control):
    week = {"from": "2025-01-06", "to": "2025-01-11"}
    run = live(control, away(week), {"time.step": "15min"}, days=7)
    room_c = run["building.air_temperature_c"]
    back = run.row("2025-01-12T00:00")
    assert room_c[:back].min() < 16.5
    assert np.maximum(run["occupants.heating_setpoint_c"] - room_c, 0)[back:].sum() / 4 < 1


def test_the_last_evenings_job_ends_before_they_leave():
    requests = live(only("occupants"), RULES, away(HOLIDAY), start="2025-01-07")
    dishwasher = requests.messages("appliance_requested")[-1]
    assert dishwasher.latest_end_time == requests.period.end


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ([{"from": "2025-08-16", "to": "2025-08-02"}], "away.0: the holiday ends on 2025-08-02"),
        ([{"from": "2025-08-02"}], "needs the setting 'to'"),
        ([{"from": "2025-08-02", "till": "2025-08-03"}], "no setting 'till'"),
        ([{"from": "2025-02-30", "to": "2025-03-03"}], "such as 2025-08-02"),
        (["08:00-12:00", "14:00-18:00"], "weekday hours twice"),
    ],
)
def test_a_holiday_that_cannot_be_is_refused(entries, words):
    with pytest.raises(cosim.InputError, match=words):
        live(away(*entries))


def test_only_a_holiday_wholly_outside_the_run_earns_a_warning():
    entries = away(
        {"from": "2024-12-20", "to": "2025-01-01"}, {"from": "2024-08-02", "to": "2024-08-16"}
    )
    with engine_for("house", RULES | entries) as engine:
        (warning,) = (text for text in engine.warnings if "holiday" in text)
    assert "2024-08-02 to 2024-08-16 lies outside the run" in warning


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 8)), max_size=5))
def test_spans_cover_the_stated_days_and_neither_touch_nor_overlap(drawn):
    zone = ZoneInfo("Europe/Berlin")
    day = [dt.date(2025, 3, 15) + dt.timedelta(n) for n in range(40)]  # over a clock change
    spans = Holidays([(day[first], day[first + more]) for first, more in drawn], zone).spans
    dates = [[to_local(time, zone).date() for time in span] for span in spans]
    covered = [each for each in day for start, end in dates if start <= each < end]
    assert covered == sorted({day[first + n] for first, more in drawn for n in range(more + 1)})
    assert (np.diff(np.ravel(spans)) > 0).all()
