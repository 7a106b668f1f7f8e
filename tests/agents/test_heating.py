"""The room thermostat in ordinary houses: heating curves, setbacks, floors and zones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.agents.heat_pump_controller.rules import backup_heat_kw
from support.command import cosim as command
from support.house import RULES, live, only

OLD = {"wall_u_w_m2k": 0.6, "roof_u_w_m2k": 0.4, "window_u_w_m2k": 1.8, "heat_recovery": 0}
PLANT = only("building", "heat_pump", "backup_heater", "hot_water_tank", "occupants") | {
    "agents.ev": None,
    "models.heat_pump.capacity_kw": 11,
    "weather": {"sample": None, "synthetic": "amsterdam"},
}
CURVE = {"agents.heat_pump_controller.heating_curve": [[-10, 55], [15, 35]]}
BOILER = {"models.heat_pump": None, "models.backup_heater": None, "models.boiler": {}}
ZONES = {
    "living": {"floor_area_m2": 75, "on_storeys": [1], "heating_c": 21},
    "bedrooms": {"floor_area_m2": 75, "on_storeys": [2], "heating_c": 17},
}


def house(emitter="radiator", **keys):
    return PLANT | {"models.building": OLD | {"emitter": emitter} | keys}


@pytest.mark.parametrize("control", [{}, RULES])
@pytest.mark.parametrize("source", ["heat_pump", "boiler"])
def test_the_flow_follows_a_stated_heating_curve(source, control):
    run = live(house(), CURVE, BOILER if source == "boiler" else {}, control, days=2)
    heats = (run[f"{source}.space_kw"] > 0) & (run[f"{source}.hot_water_kw"] == 0)
    on_curve_c = 55 - 0.8 * (run["weather.air_temperature_c"] + 10)
    assert heats.mean() > 0.3
    assert run[f"{source}.supply_temperature_c"][heats] == pytest.approx(on_curve_c[heats], abs=0.3)
    assert run.discomfort_kh < 2


def test_a_curve_that_is_too_low_leaves_the_house_cold_and_earns_a_warning(tmp_path):
    low = {"agents.heat_pump_controller.heating_curve": [[0, 27]], "time.days": 2}
    run = cosim.run(cosim.load("house", house() | RULES | low), tmp_path / "run")
    assert any("heating curve is too low" in text for text in run.summary["warnings"])
    assert run.signals["building.water_temperature_c"].max() < 28
    assert run.summary["discomfort_cold_kh"] > 20


@pytest.mark.parametrize(
    ("curve", "emitter", "words"),
    [
        ([[55, -10], [30, 15]], "radiator", "no house has"),
        ([[-10, 30], [15, 55]], "radiator", "hotter at 15"),
        ([[0, 40], [0, 35]], "radiator", "two points"),
        ([[0, 40]], "air", "no water"),
    ],
)
def test_a_curve_that_cannot_be_meant_is_refused(curve, emitter, words):
    with pytest.raises(cosim.InputError, match=words):
        live(house(emitter), RULES, {"agents.heat_pump_controller.heating_curve": curve})


@pytest.mark.parametrize(("emitter", "setback_k"), [("floor", 1), ("floor", 4), ("radiator", 4)])
def test_the_rooms_are_warm_when_the_setback_ends(emitter, setback_k):
    run = live(house(emitter), RULES, {"agents.occupants.setback_k": setback_k}, days=10)
    cold_k = run["occupants.heating_setpoint_c"] - run["building.air_temperature_c"]
    assert np.maximum(cold_k[2 * 288 :], 0).sum() / 12 < 1  # 30 K·h in 240 days of heating


def test_a_setback_saves_a_boiler_fuel():
    level, lowered = (
        live(house(), BOILER, RULES, {"agents.occupants.setback_k": k}, days=5) for k in (0, 4)
    )
    assert lowered.kwh("boiler.fuel_kw") < 0.96 * level.kwh("boiler.fuel_kw")


@pytest.mark.parametrize("control", [{}, RULES])
def test_each_zone_holds_its_own_set_point(control):
    leaky = house(zones=ZONES, wall_u_w_m2k=1.2, roof_u_w_m2k=1.2)
    flat = {"agents.occupants.setback_k": 0, "tariff.buy": 0.3, "models.heat_pump.capacity_kw": 16}
    run = live(leaky, flat, control, days=3)
    for zone, set_c in (("living", 21), ("bedrooms", 17)):
        air_c = run[f"building.{zone}_air_temperature_c"][288:]
        assert air_c.mean() == pytest.approx(set_c + 0.7, abs=0.7)
        assert np.quantile(air_c, 0.05) > set_c - 0.3


@given(st.floats(0, 20), st.floats(-20, 20), st.floats(-5, 1.4))
def test_the_heater_never_stands_in_for_a_heat_pump_that_could_serve(missing_kw, beyond_kw, cold_k):
    assert 0 <= backup_heat_kw(missing_kw, beyond_kw, cold_k) <= min(missing_kw, max(beyond_kw, 0))


def test_the_heater_helps_a_heat_pump_that_is_too_small():
    small = {"models.heat_pump.capacity_kw": 3, "models.backup_heater.capacity_kw": 6}
    run = live(house(), small, RULES, days=3)
    assert run.kwh("backup_heater.space_kw") > 10
    assert run["building.air_temperature_c"][288:].min() > 18.3


def test_a_fork_keeps_the_curve_for_the_mpc_and_can_remove_it(tmp_path):
    whole = cosim.run(cosim.load("house", house() | CURVE | {"time.days": 2}), tmp_path / "whole")
    for name, changes in (("same", ()), ("without", ("--set", f"{next(iter(CURVE))}=null"))):
        fork = ("fork", tmp_path / "whole", "--at", "1d", "--out", tmp_path / name, "--no-report")
        assert command(*fork, *changes).status == 0
    assert cosim.open(tmp_path / "same").signals.equals(whole.signals)
    flows_c = [
        run.signals["heat_pump.supply_temperature_c"][run.signals["heat_pump.space_kw"] > 0][-50:]
        for run in (whole, cosim.open(tmp_path / "without"))
    ]
    assert flows_c[1].mean() < flows_c[0].mean() - 2


def test_the_heater_never_heats_the_water_past_a_curve_that_holds_the_heat_pump_back():
    low = {
        "agents.heat_pump_controller.heating_curve": [[0, 32]],
        "models.heat_pump.capacity_kw": 4,
    }
    run = live(house(), low, RULES, {"agents.occupants.hot_water_kwh_per_year": 0}, days=3)
    assert run.discomfort_kh > 20
    assert run.kwh("backup_heater.space_kw") < 0.02 * run.kwh("heat_pump.space_kw")


def test_with_no_optimum_start_the_heat_comes_on_by_the_clock():
    clock = {"agents.heat_pump_controller.optimum_start": False}
    habit = {"agents.occupants.setback_k": 10, "agents.occupants.presence": "fixed"}
    run = live(house(), BOILER, RULES, clock, habit)
    assert np.flatnonzero(run["boiler.space_kw"])[0] == run.row("2025-01-06T06:30")


def test_the_thermostat_does_not_hunt_at_hourly_steps_after_a_cold_spell():
    hourly = {"time.step": "1h", "agents.mpc.interval": "6h", "models.buffer_tank.volume_l": 2000}
    run = live(hourly, scenario="storage-mpc", start="2025-01-01", days=46)
    assert np.ptp(run["building.air_temperature_c"][-72:]) < 2
