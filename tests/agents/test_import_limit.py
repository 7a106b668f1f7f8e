"""At an import limit the car gives way first, then the electric heater, and then the heat pump."""

import numpy as np
import pytest

import cosim
from cosim.cli.main import main
from cosim.house.messages import Plan
from support.bench import engine_for
from support.house import RULES, live, only, steady_load

# A house that wants more heat than its heat pump and its heater can give.
HUNGRY = {
    "agents.occupants.heating_c": 30,
    "agents.occupants.cooling_c": 35,
    "models.building.emitter": "radiator",
    "models.building.infiltration_per_h": 2,
    "models.backup_heater.capacity_kw": 6,
}
HEATED = only("occupants", "building", "heat_pump", "backup_heater", "hot_water_tank")
NO_PUMP = {"models.heat_pump": None}
TWO_PUMPS = {"models.water_heater": {"type": "heat_pump", "capacity_kw": 1.5, "reversible": False}}


def limit(power_kw):
    return {"models.grid.import_limit_kw": power_kw}


def plus(*devices):
    return {key: value for key, value in HEATED.items() if key.split(".")[1] not in devices}


@pytest.mark.parametrize(
    ("devices", "limit_kw", "step", "control"),
    [
        (HEATED, 5, "5min", RULES),
        (HEATED, 1.5, "1h", RULES),
        (HEATED, 3, "15min", {}),
        (HEATED | NO_PUMP, 3, "15min", RULES),
        (HEATED | TWO_PUMPS, 1.5, "5min", RULES),
        (plus("battery", "pv", "ev"), 3, "5min", RULES),
        (plus("battery", "pv", "ev"), 3, "1h", {}),
    ],
)
def test_the_limit_holds_and_is_used(devices, limit_kw, step, control):
    run = live(devices, HUNGRY, steady_load(0.5), limit(limit_kw), control, {"time.step": step})
    # Before the first step, the standby of a heat pump at rest is not known.
    assert run["grid.power_kw"][1:].max() == pytest.approx(limit_kw, abs=1e-6)
    assert np.median(run["grid.power_kw"]) == pytest.approx(limit_kw, rel=0.02)


def test_the_heater_is_shed_before_the_heat_pump_is_turned_down():
    free, roomy, tight = (
        live(HEATED, HUNGRY, steady_load(0.5), RULES, limit(kw)) for kw in (None, 5, 1.5)
    )
    assert free["grid.power_kw"].max() > 7
    assert roomy.kwh("heat_pump.heat_kw") >= free.kwh("heat_pump.heat_kw")
    assert 10 < roomy.kwh("backup_heater.electric_kw") < free.kwh("backup_heater.electric_kw")
    is_turned_down = tight["heat_pump.electric_kw"] > 0.99
    assert is_turned_down.mean() > 0.9
    assert tight["heat_pump.electric_kw"].max() <= 1.5 - 0.5 + 1e-6
    assert tight["backup_heater.electric_kw"][is_turned_down].max() == 0


@pytest.mark.parametrize(("device", "sign"), [("battery", -1), ("pv", 1)])
def test_what_the_site_can_give_counts(device, sign):
    keys = HUNGRY | steady_load(0.5) | RULES | limit(1.5) | NO_PUMP
    run = live(plus(device), keys, start="2025-03-10")
    given_kwh = sign * run.kwh(f"{device}.power_kw")
    assert given_kwh > 1
    assert run.kwh("backup_heater.electric_kw") > 24 * (1.5 - 0.5) + 0.8 * given_kwh
    assert run.kwh("grid.over_limit_kw") < 0.05


def test_the_household_s_own_excess_still_shows():
    run = live(HEATED, HUNGRY, NO_PUMP, steady_load(2), RULES, limit(1.5))
    assert run.kwh("backup_heater.electric_kw") == 0
    assert run.kwh("grid.over_limit_kw") == pytest.approx(24 * (2 - 1.5), rel=0.01)


@pytest.mark.parametrize("cap_kw", [0.0, 3.0])
def test_a_cap_slows_a_disinfection_but_does_not_starve_it(cap_kw):
    keys = only("occupants", "heat_pump", "backup_heater", "hot_water_tank") | steady_load(0.6)
    keys |= {"models.hot_water_tank.volume_l": 200, "models.backup_heater.capacity_kw": 6}
    keys |= {"models.heat_pump.max_supply_c": 55}  # so that it needs the heater
    keys |= RULES | {"time.start": "2025-01-06", "time.days": 7}
    with engine_for("house", keys) as engine:
        engine.start()
        period = engine.boundary.period
        engine.advance(period.steps - 144)  # to noon on the last day
        none = np.empty((0, 0))
        cap_alone = Plan("test", np.array([period.start]), (), none, (), none, {}, {}, cap_kw)
        engine.bus.publish("mpc", cap_alone)
        batch = engine.advance(144)
        grid_kw = batch.rows[:, engine.wiring.indices["grid.power_kw"]]
    [end] = [each for each in batch.messages if each.message.topic == "legionella_cycle"]
    assert end.message.reached
    least_kw = 200 * 4.18 / 3600 * 7  # warms the tank by 7 K an hour
    until_then = grid_kw[: 144 - (period.end - end.time) // period.step]
    assert until_then.max() == pytest.approx(max(cap_kw, 0.6 + least_kw), rel=0.01)


def test_the_cap_gives_way_to_a_cold_room_but_the_limit_does_not():
    run = live(HEATED, HUNGRY, steady_load(0.5), limit(5), {"tariff.peak_per_kw": 1000})
    assert run["backup_heater.shared_limit_kw"] == pytest.approx(5 - 0.5, abs=0.01)


def test_a_fork_goes_on_under_the_same_limit_or_under_none(tmp_path):
    keys = plus("pv") | HUNGRY | RULES | limit(3) | {"time.start": "2025-03-10", "time.days": 1}
    run = cosim.run(cosim.load("house", keys), tmp_path / "run")
    fork = ["fork", f"{tmp_path}/run", "--at", "2025-03-10T15:00", "--no-report", "--out"]
    main([*fork, f"{tmp_path}/same"])
    main([*fork, f"{tmp_path}/lifted", "--set", "models.grid.import_limit_kw=null"])
    same, lifted = cosim.open(tmp_path / "same"), cosim.open(tmp_path / "lifted")
    assert same.signals.equals(run.signals)
    assert lifted.signals["grid.power_kw"].max() > 6
