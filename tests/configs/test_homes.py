"""The bundled homes, and the ordinary houses of ../shared/cases/houses."""

import pytest

import cosim
from support import shared
from support.command import cosim as command

RULES = {"agents.mpc": None}
MPC = {"agents.mpc": {}}


@pytest.fixture
def run_case(tmp_path):
    def run(name, changes=None):
        return cosim.run(cosim.load(shared(f"cases/houses/{name}.yaml"), changes), tmp_path / name)

    return run


def warns(run, words):
    return any(words in text for text in run.summary["warnings"])


@pytest.mark.parametrize("name", ["home", "gas-home", "meter-only"])
def test_a_bundled_home_earns_no_warning_but_of_its_weather(name, tmp_path):
    summary = cosim.run(cosim.load(name, {"time.days": 2}), tmp_path / "run").summary
    assert [text for text in summary["warnings"] if "synthetic" not in text] == []
    assert summary["cost_net"] > 0


def test_the_rules_of_home_keep_to_its_timers(tmp_path):
    signals = cosim.run(cosim.load("home", RULES | {"time.days": 4}), tmp_path / "run").signals
    assert signals["ev.power_kw"].sum() > 0
    assert not signals["ev.power_kw"].between_time("07:00", "22:55").any()
    water_kw = signals["heat_pump.hot_water_kw"]
    timed = [water_kw.between_time(*hours) for hours in (("04:00", "07:00"), ("12:00", "16:00"))]
    assert sum(part.sum() for part in timed) > 0.6 * water_kw.sum()


def test_a_heat_pump_that_is_too_small_is_named_with_the_design_load(run_case):
    run = run_case("too-small", {"time.days": 3})
    assert warns(run, f"{run.summary['design_heat_load_kw']:.1f} kW")
    assert warns(run, "too small")
    assert warns(run, "too cold")


def test_a_retrofit_shows_its_flow_temperature_and_its_payback(run_case, tmp_path):
    week = {"time.start": "2025-01-10", "time.days": 5}
    gas = run_case("gas", week)
    retrofit = run_case("retrofit", week)
    assert gas.summary["hot_water_unmet_kwh"] < 0.01
    assert gas.signals["hot_water_tank.temperature_c"].mean() == pytest.approx(48, abs=3)
    assert 38 < retrofit.summary["mean_flow_temperature_c"] < 55
    assert retrofit.signals["backup_heater.space_kw"].sum() / 12 < 1
    done = command("compare", tmp_path / "gas", tmp_path / "retrofit", "--out", tmp_path / "a.html")
    assert "pays back" in done.out


def test_insulation_under_the_same_radiators_raises_the_cop(run_case, tmp_path):
    week = {"time.start": "2025-01-10", "time.days": 4}
    before = run_case("retrofit", week).summary
    kept = run_case(
        "insulated", week | {"models.building.emitter_kw": before["emitter_kw"]}
    ).summary
    assert kept["system_cop"] > before["system_cop"]
    assert kept["mean_flow_temperature_c"] < before["mean_flow_temperature_c"] - 3


@pytest.mark.parametrize("control", [RULES, MPC])
def test_a_combi_heats_the_tap(control, run_case):
    run = run_case("combi", control | {"time.days": 2})
    wanted_kwh = run.signals["occupants.hot_water_kw"].sum() / 12
    assert run.summary["hot_water_kwh"] == pytest.approx(wanted_kwh, rel=0.01)
    assert run.summary["fuel_kwh"] > run.summary["space_heating_kwh"] + wanted_kwh


def test_surplus_heats_the_tank_of_an_immersion_heater(run_case):
    signals = run_case("immersion").signals
    heater_kw = signals["backup_heater.electric_kw"]
    bought_kw = signals["grid.power_kw"].clip(0, heater_kw)
    assert bought_kw.sum() < 0.3 * heater_kw.sum()


@pytest.mark.parametrize("control", [RULES, MPC])
def test_each_of_two_heat_pumps_serves_its_own_duty(control, run_case):
    kwh = run_case("two-heat-pumps", control | {"time.days": 2}).signals.sum() / 12
    assert kwh["heat_pump.space_kw"] > 10
    assert kwh["water_heater.hot_water_kw"] > 10
    assert kwh["heat_pump.hot_water_kw"] == kwh["water_heater.space_kw"] == 0


def test_room_thermostats_keep_the_living_room_warmer(run_case):
    signals = run_case("room-thermostats").signals[288:]
    living_c = signals["building.living_air_temperature_c"]
    assert (living_c > signals["occupants.heating_setpoint_c"] + 0.8).all()
    assert signals["building.bedrooms_air_temperature_c"].mean() < living_c.mean() - 1


@pytest.mark.parametrize(
    ("name", "unit"), [("gas-in-cents", "cents"), ("inverter-in-watts", "watts")]
)
def test_a_size_in_the_wrong_unit_names_the_likely_one(name, unit):
    assert unit in command("check", shared(f"cases/houses/{name}.yaml")).err
