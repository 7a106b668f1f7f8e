"""Each way of heating the water, on rules and under a plan."""

import numpy as np
import pytest

from support.house import FORESIGHT, RULES, live, only, spells

JUNE = "2025-06-10"
TANK = only("hot_water_tank", "occupants") | {"models.hot_water_tank": {"volume_l": 200}}
BOILER = {"models.boiler": {"capacity_kw": 20}}
IMMERSION = {"models.backup_heater": {}}
PUMP = {"models.heat_pump": {"capacity_kw": 12}} | IMMERSION
PV = {"models.pv": {"peak_kw": 7}}
NO_DISINFECTION = {"agents.thermal_manager.legionella": False}
TWO_PUMPS = only("building", "hot_water_tank", "occupants") | {
    "models.building.emitter": "air",
    "models.heat_pump": {"sink": "air", "capacity_kw": 5},
    "models.a_water_heater": {"type": "heat_pump", "capacity_kw": 1.5, "reversible": False},
}


def is_met(run):
    return run.kwh("hot_water_tank.unmet_kw") < 0.01 * run.kwh("occupants.hot_water_kw")


@pytest.mark.parametrize("step", ["1min", "15min", "1h"])
@pytest.mark.parametrize("source", [BOILER, IMMERSION])
def test_a_heater_alone_keeps_the_whole_tank_near_its_set_point(source, step):
    run = live(TANK, RULES, source, {"time.step": step}, days=3)
    assert is_met(run)
    assert run["hot_water_tank.temperature_c"].mean() == pytest.approx(48, abs=3)
    assert run["hot_water_tank.top_temperature_c"].max() < 54


@pytest.mark.parametrize("control", [RULES, {}])
@pytest.mark.parametrize("beside", [{}, BOILER])
def test_surplus_heats_most_of_the_water_through_the_immersion_heater(beside, control):
    run = live(TANK, IMMERSION, PV, beside, control, start=JUNE, days=4)
    heat_kw = run["backup_heater.hot_water_kw"]
    solar_kw = heat_kw - np.clip(run["grid.power_kw"], 0, heat_kw)
    assert is_met(run)
    assert solar_kw.sum() > 0.6 * run["occupants.hot_water_kw"].sum()
    assert run["hot_water_tank.temperature_c"].max() < 66


def test_surplus_is_left_to_a_heat_pump_that_can_heat_the_tank():
    run = live(TANK, PUMP, PV, RULES, start=JUNE, days=3)
    assert run["hot_water_tank.temperature_c"].max() > 52
    assert run.kwh("backup_heater.hot_water_kw") == 0


def test_a_large_heat_pump_charges_gently_and_seldom():
    run = live(TANK, PUMP, RULES, NO_DISINFECTION, days=5)
    heat_kw = run["heat_pump.hot_water_kw"]
    assert is_met(run)
    assert np.median(heat_kw[heat_kw > 0]) == pytest.approx(15 * 200 * 4.186 / 3600)
    assert len(spells(heat_kw > 0)) <= 3 * 5
    assert run.kwh("backup_heater.hot_water_kw") == 0


@pytest.mark.parametrize("source", [BOILER, PUMP])
def test_a_large_tank_is_heated_only_within_the_timers_hours(source):
    hours = {"agents.thermal_manager.hot_water_hours": ["23:00-02:00", "13:00-15:00"]}
    run = live(TANK, RULES, source, hours, {"models.hot_water_tank.volume_l": 400}, days=3)
    name = "boiler" if source is BOILER else "heat_pump"
    by_hour_kw = run[f"{name}.hot_water_kw"].reshape(3, 24, 12).sum(axis=(0, 2))
    assert {23, 13} <= set(np.flatnonzero(by_hour_kw)) <= {23, 0, 1, 13, 14}
    assert is_met(run)


@pytest.mark.parametrize("source", [BOILER, IMMERSION, PUMP])
def test_the_tap_stays_warm_under_a_timer_that_is_too_short(source):
    hours = {"agents.thermal_manager.hot_water_hours": ["03:00-03:10"]}
    assert is_met(live(TANK, RULES, source, hours, days=3))


@pytest.mark.parametrize("control", [RULES, {}])
def test_two_heat_pumps_each_serve_their_own_duty_at_once(control):
    run = live(TWO_PUMPS, control, days=2)
    assert is_met(run)
    assert run.discomfort_kh < 1
    assert run.kwh("a_water_heater.space_kw") == run.kwh("heat_pump.hot_water_kw") == 0
    assert (run["a_water_heater.hot_water_kw"] * run["heat_pump.space_kw"]).any()
    for plan in run.messages("plan")[:1]:
        assert sum(plan.row("a_water_heater.electric_kw")) > 0


def test_of_two_boilers_and_no_tank_only_one_serves_the_tap():
    run = live(only("occupants"), RULES, BOILER, {"models.second": {"type": "boiler"}})
    assert run.kwh("boiler.tap_kw") == pytest.approx(run.kwh("occupants.hot_water_kw"))
    assert run.kwh("second.tap_kw") == 0


def test_the_plan_counts_the_electricity_of_an_instantaneous_heater():
    heater = {"models.backup_heater": {"capacity_kw": 24, "heats_on_demand": True}}
    run = live(only("occupants"), heater, FORESIGHT, {"agents.occupants.appliances": None})
    planned_kwh = sum(run.messages("plan")[0].row("grid.power_kw")[:24])
    assert run.kwh("backup_heater.tap_kw") > 3
    assert planned_kwh == pytest.approx(run.kwh("grid.power_kw"), rel=0.01)
