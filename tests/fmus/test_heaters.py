import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.fmus.combustion import FUELS, ideal_efficiency
from cosim.fmus.heaters import BackupHeater, Boiler
from support.devices import make, step, steps_s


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


@pytest.mark.parametrize("return_c", range(20, 85, 5))
def test_the_curve_for_gas_is_that_of_the_home_energy_model(return_c):
    wet = -0.00007 * return_c**2 + 0.0017 * return_c + 0.979
    published = wet if return_c < 52.2 else 0.9129 - 0.0006 * return_c
    gas = FUELS["gas"]
    ours = ideal_efficiency(return_c, gas.latent_share, gas.dew_point_c)
    assert ours == pytest.approx(published, abs=0.005)


def efficiency_on(boiler, return_c):
    """At 20 kW of 20, the return is 10 K under the emitter's water."""
    step(boiler, 300, space_demand_kw=20, emitter_temperature_c=return_c + 10)
    assert boiler.supply_temperature_c == pytest.approx(return_c + 20)
    return boiler.space_kw / boiler.fuel_kw


@pytest.mark.parametrize("fuel", ["gas", "oil"])
def test_the_stated_efficiency_is_the_mean_of_the_two_test_points(fuel):
    boiler = make(Boiler, fuel=fuel, capacity_kw=20, efficiency=0.85)
    cool, hot = efficiency_on(boiler, 30), efficiency_on(boiler, 60)
    assert (cool + hot) / 2 == pytest.approx(0.85)
    assert cool > hot + 0.04


@given(st.floats(0.5, 1), st.floats(5, 60), st.floats(0, 5), st.sampled_from(["gas", "oil"]))
def test_cooler_water_never_costs_fuel_and_no_heat_is_free(stated, return_c, warmer_k, fuel):
    boiler = make(Boiler, fuel=fuel, capacity_kw=20, efficiency=stated)
    assert (
        efficiency_on(boiler, return_c + warmer_k) - 1e-12 <= efficiency_on(boiler, return_c) <= 1
    )


@pytest.mark.parametrize(("water_c", "heat_kw"), [(30, 12), (47, 6), (55, 0)])
def test_a_held_flow_temperature_limits_the_heat(water_c, heat_kw):
    boiler = make(Boiler, capacity_kw=20)
    step(boiler, 300, space_demand_kw=12, flow_setpoint_c=50, emitter_temperature_c=water_c)
    assert boiler.space_kw == pytest.approx(heat_kw)
    assert boiler.supply_temperature_c == pytest.approx(50 if heat_kw else 0)


def test_a_combi_serves_the_tap_before_the_rooms():
    boiler = step(make(Boiler, capacity_kw=20), 300, tap_demand_kw=18, space_demand_kw=9)
    assert (boiler.tap_kw, boiler.space_kw, boiler.tap_unmet_kw) == (18, 2, 0)


@given(st.lists(st.floats(0, 40), max_size=8), steps_s)
def test_what_is_drawn_is_given_or_unmet(draws_kw, dt):
    heater = make(BackupHeater, capacity_kw=9, heats_on_demand=True)
    counted_kw = 0
    for draw_kw in [*draws_kw, *[0] * (1 + int(300 / dt))]:
        step(heater, dt, tap_demand_kw=draw_kw)
        assert heater.electric_kw == heater.tap_kw <= 9
        counted_kw += heater.tap_kw + heater.tap_unmet_kw
    assert counted_kw == pytest.approx(sum(draws_kw))


def test_a_condensing_biomass_boiler_is_refused():
    with pytest.raises(ValueError, match="gas and oil, not for biomass"):
        make(Boiler, fuel="biomass", condensing=True)


@pytest.mark.parametrize(("pump_kw", "heats_kw"), [(0, (2, 1.6)), (2, (1.8, 0)), (5, (0, 0))])
def test_an_electric_heater_takes_what_the_heat_pumps_leave_of_a_limit(pump_kw, heats_kw):
    heater = make(BackupHeater, capacity_kw=6, efficiency=0.9)
    demands = {"space_demand_kw": 3, "hot_water_demand_kw": 2}
    step(heater, 300, shared_limit_kw=4, heat_pump_kw=pump_kw, **demands)
    assert (heater.hot_water_kw, heater.space_kw) == pytest.approx(heats_kw)
    assert heater.electric_kw == pytest.approx(max(4 - pump_kw, 0))
