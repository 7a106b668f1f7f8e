import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.fmus.heaters import BackupHeater, Boiler
from support.devices import make, step


def test_hot_water_comes_first_when_capacity_is_short():
    heater = step(make(BackupHeater, capacity_kw=3), 300, space_demand_kw=3, hot_water_demand_kw=2)
    assert (heater.hot_water_kw, heater.space_kw, heater.electric_kw) == (2, 1, 3)


@given(st.floats(-5, 30), st.floats(-5, 30), st.floats(0, 100))
def test_a_boiler_burns_its_heat_over_its_efficiency(space_kw, water_kw, water_c):
    boiler = make(Boiler, capacity_kw=15, efficiency=0.8, condensing=False)
    demands = {"space_demand_kw": space_kw, "hot_water_demand_kw": water_kw}
    step(boiler, 300, hot_water_temperature_c=water_c, **demands)
    assert 0 <= boiler.space_kw <= max(space_kw, 0)
    assert 0 <= boiler.hot_water_kw <= max(water_kw, 0)
    assert boiler.space_kw + boiler.hot_water_kw == pytest.approx(0.8 * boiler.fuel_kw)
    assert boiler.fuel_kw <= 15 / 0.8 + 1e-9


@pytest.mark.parametrize(("tank_c", "heat_kw"), [(75, 3), (77.5, 1.5), (80, 0), (95, 0)])
def test_the_thermostat_turns_it_down_near_its_limit(tank_c, heat_kw):
    heater = step(BackupHeater(), 300, hot_water_demand_kw=9, hot_water_temperature_c=tank_c)
    assert heater.hot_water_kw == heat_kw


def test_the_datasheet_takes_the_fuels_figures_unless_told_otherwise():
    sheet = make(Boiler, fuel="biomass", fuel_price_per_kwh=0).datasheet
    assert (sheet.fuel, sheet.fuel_price_per_kwh, sheet.efficiency) == ("biomass", 0, 0.8)
