import numpy as np
import pytest

import cosim
from support import shared
from support.house import RULES, live

SETBACK = [
    {"at": "07:00", "value": 10},
    {"at": "08:00", "value": 22, "ramp": True},
    {"at": "23:00", "value": 10},
]


def scenario(start="2025-01-03", **keys):
    """Two days from a Friday, in a room that the ideal plant holds at the scheduled value."""
    room = {"emitter": "ideal", "inputs": {"cooling_setpoint_c": -50}}
    schedule = {"input": "building.heating_setpoint_c", "points": SETBACK, **keys}
    return {
        "time": {"start": start, "days": 2, "step": "30min", "timezone": "Europe/Berlin"},
        "weather": {"sample": "greensboro"},
        "models": {"building": room},
        "agents": {"schedule": schedule},
    }


def values(tmp_path, **keys):
    air = cosim.run(scenario(**keys), tmp_path / "run").signals["building.air_temperature_c"]
    return {time.strftime("%a %H:%M"): round(value, 6) for time, value in air.items()}


def test_values_hold_from_their_time_and_a_ramp_gives_each_step_its_mean(tmp_path):
    found = values(tmp_path)
    times = ["00:00", "06:30", "07:00", "07:30", "08:00", "22:30", "23:00"]
    for day in ("Fri", "Sat"):
        assert [found[f"{day} {time}"] for time in times] == [10, 10, 13, 19, 22, 22, 10]


def test_fridays_last_value_holds_until_the_weekends_first(tmp_path):
    found = values(tmp_path, weekend=[{"at": "09:00", "value": 18}])
    times = ["Fri 12:00", "Sat 08:30", "Sat 09:00", "Sat 23:30"]
    assert [found[time] for time in times] == [22, 10, 18, 18]


def test_a_ramp_runs_over_midnight(tmp_path):
    points = [{"at": "02:00", "value": 16, "ramp": True}, {"at": "22:00", "value": 24}]
    found = values(tmp_path, points=points)
    assert [found["Fri 23:30"], found["Sat 00:00"]] == [20.5, 19.5]


@pytest.mark.parametrize("start", ["2025-03-29", "2025-10-25"])
def test_times_follow_the_clock_through_its_changes(tmp_path, start):
    points = [{"at": "02:30", "value": 5}, {"at": "03:00", "value": 12}, *SETBACK]
    found = values(tmp_path, start=start, points=points)
    assert [found[f"Sun {time}"] for time in ("01:30", "03:00", "06:30")] == [10, 12, 12]
    assert found["Sun 07:00"] == 13


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"input": "building.heating_setpont_c"}, "Did you mean 'building.heating_setpoint_c'"),
        ({"input": "building.cooling_setpoint_c"}, "inputs.cooling_setpoint_c to null"),
        ({"points": SETBACK[::-1]}, "earliest"),
    ],
)
def test_a_schedule_that_cannot_work_is_refused(tmp_path, keys, words):
    with pytest.raises(cosim.InputError, match=words):
        values(tmp_path, **keys)


def test_sunday_may_differ_from_saturday(tmp_path):
    saturday, sunday = ([{"at": "09:00", "value": value}] for value in (18, 15))
    found = values(tmp_path, start="2025-01-04", weekend=saturday, sunday=sunday)
    assert [found[time] for time in ("Sat 12:00", "Sun 08:30", "Sun 09:00")] == [18, 18, 15]


ROOM = "building.air_temperature_c"
IDEAL = {"models.building.emitter": "ideal", "models.heat_pump": None, **RULES}
IDEAL |= {f"models.{name}": None for name in ("backup_heater", "buffer_tank")}
MORNING = [{"at": "06:00", "value": 22}, {"at": "22:00", "value": 18}]


def scheduled(target, points, name="clock"):
    points = points if isinstance(points, list) else [{"at": "00:00", "value": points}]
    return {f"agents.{name}": {"type": "schedule", "input": target, "points": points}}


def test_the_manuals_example_warms_the_room_with_no_warning(tmp_path):
    case = shared("cases/houses/scheduled-set-point.yaml")
    run = cosim.run(case, tmp_path / "run")
    last_day = run.signals.iloc[-288:]
    assert last_day[ROOM].between(22.9, 24.2).all()
    assert (run.signals["occupants.heating_setpoint_c"] == 23).all()
    assert run.summary["discomfort_kh"] > 1  # it starts at 20 °C
    assert not [text for text in run.summary["warnings"] if "setpoint" in text]


@pytest.mark.parametrize("control", [RULES, {}], ids=["rules", "mpc"])
@pytest.mark.parametrize(
    ("owner", "people"), [("occupants", {}), ("building", {"agents.occupants": None})]
)
def test_the_room_is_warm_when_the_schedule_rises(control, owner, people):
    run = live(control, people, scheduled(f"{owner}.heating_setpoint_c", MORNING), days=2)
    assert run[ROOM][run.row("2025-01-07T06:00")] > 21.3
    assert run[ROOM][run.row("2025-01-07T08:00") : run.row("2025-01-07T22:00")].min() > 21.8
    assert set(run.messages("programme")[0].heating_c) == {18, 22}


def test_a_scheduled_cooling_set_point_cools_the_room():
    run = live(RULES, scheduled("building.cooling_setpoint_c", 23), start="2025-07-14", days=2)
    assert 22 < run[ROOM][288:].max() < 23.2


@pytest.mark.parametrize("owner", ["building", "occupants"])
def test_an_ideal_plant_keeps_a_schedule_whose_times_split_the_steps(owner):
    points = [{"at": "06:40", "value": 24}, {"at": "22:10", "value": 21}]
    run = live(IDEAL, {"time.step": "1h"}, scheduled(f"{owner}.heating_setpoint_c", points))
    assert run["occupants.heating_setpoint_c"][[6, 7, 21, 22]].tolist() == [21, 24, 24, 21]
    assert run.discomfort_kh == pytest.approx(0, abs=1e-6)
    assert run["occupants.daytime_heating_c"][0] == 24


def test_a_holiday_goes_before_the_schedule():
    away = {"agents.occupants.away": [{"from": "2025-01-07", "to": "2025-01-07"}]}
    run = live(IDEAL, away, scheduled("building.heating_setpoint_c", 23), days=3)
    for name in ("building.heating_setpoint_c", "occupants.heating_setpoint_c"):
        assert np.array_equal(run[name], np.repeat([23, 15, 23], 288))


def test_a_ramp_reaches_the_programme_as_stairs():
    run = live(RULES, scheduled("building.heating_setpoint_c", SETBACK))
    programme = run.messages("programme")[0]
    assert {10, 13, 16, 19, 22} == set(programme.heating_c)


def test_a_schedule_takes_the_place_of_a_standard_source(tmp_path):
    changes = RULES | scheduled("hot_water_tank.demand_kw", 0.25) | {"time.days": 1}
    run = cosim.run(cosim.load("house", changes), tmp_path / "run")
    assert run.summary["hot_water_kwh"] == pytest.approx(0.25 * 24)
    assert any("occupants.hot_water_kw no longer" in text for text in run.summary["warnings"])


def test_set_points_that_cross_earn_a_warning(tmp_path):
    changes = RULES | scheduled("building.heating_setpoint_c", 72) | {"time.days": 1}
    warnings = cosim.run(cosim.load("house", changes), tmp_path / "run").summary["warnings"]
    assert any("72 °C, is not below the cooling set point" in text for text in warnings)


CONNECTED = {"connections": [{"from": "weather.air_temperature_c", "to": "building.outdoor_c"}]}
SECOND = scheduled("occupants.heating_setpoint_c", 21, name="second")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (scheduled("building.outdoor_c", 5) | CONNECTED, "a connection from weather.air_temp"),
        (scheduled("grid.bus_kw", 5), "sum of the run's own powers"),
        (scheduled("occupants.plug_kw", 1), "agents.occupants.schedules"),
        (scheduled("building.heating_setpoint_c", 21) | SECOND, "clock and second set the same"),
        (scheduled("building.heating_setpoint_c", 21, name="building"), "Rename the schedule"),
    ],
)
def test_a_clash_is_refused_with_its_remedy(changes, words):
    with pytest.raises(cosim.InputError, match=words):
        live(RULES, changes)
