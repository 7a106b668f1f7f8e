import pytest
from validate_steps import on_rules

import cosim
from cosim.fmus.heat_pump.model import HeatPump
from cosim.fmus.tanks import HotWaterTank
from cosim.house.datasheets import Mode
from cosim.simulation import summarise

WINTER = {"time.start": "2025-01-06", "time.days": 6}
# The hot-water tank fills with solar heat, and the collector must turn to the buffer.
SUMMER = {"time.start": "2025-07-07", "time.days": 6, "models.collector.area_m2": 6}


@pytest.mark.parametrize(
    ("season", "demand"), [(WINTER, "space_heating_kwh"), (SUMMER, "space_cooling_kwh")]
)
def test_one_minute_steps_give_the_energy_of_five_minute_steps(season, demand):
    fine, usual = (summarise(on_rules(minutes, season)) for minutes in (1, 5))
    for key in (demand, "load_kwh", "pv_kwh", "heat_pump_electric_kwh", "collector_heat_kwh"):
        assert usual[key] == pytest.approx(fine[key], rel=0.02), key


@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("emitter", ["fan_coil", "floor"])
def test_long_steps_keep_the_house_and_its_water_in_bounds(minutes, emitter, tmp_path):
    scenario = on_rules(minutes, WINTER | {"models.building.emitter": emitter})
    run = cosim.run(scenario, tmp_path / "run")
    assert run.signals["building.air_temperature_c"].between(18, 26).all()
    assert run.signals["building.water_temperature_c"].between(17, 50).all()
    assert run.signals["hot_water_tank.top_temperature_c"].between(35, 75).all()
    assert run.summary["balance_error_kwh"] == pytest.approx(0, abs=1e-6)


def charge_cop(minutes):
    """An hour at 4 kW into a tank whose lower half a bath has left cold."""
    pump, tank = HeatPump(HeatPump.Parameters(installation=False)), HotWaterTank()
    half = len(tank.layers_c) // 2
    tank.layers_c[:] = [15.0] * half + [50.0] * half
    tank.step(1.0)
    pump.mode, pump.demand_kw = Mode.HOT_WATER, 4.0
    pump.hot_water_kwh_per_k = tank.heat_capacity_kwh_per_k
    heat_kw = electric_kw = 0.0
    for _ in range(60 // minutes):
        pump.hot_water_temperature_c = tank.exchanger_temperature_c
        pump.step(60.0 * minutes)
        tank.charge_kw = pump.hot_water_kw
        tank.step(60.0 * minutes)
        heat_kw, electric_kw = heat_kw + pump.heat_kw, electric_kw + pump.electric_kw
    return heat_kw / electric_kw


def test_a_long_step_allows_for_the_tank_warming_within_it():
    assert charge_cop(60) == pytest.approx(charge_cop(1), rel=0.03)
