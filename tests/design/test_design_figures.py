"""Demand, costs, wind and the mixes for one service, against figures from outside the code."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from cosim.design import demand
from cosim.design.catalogue import Economics
from cosim.design.climate import wind_kwh
from cosim.design.costs import levelised_cost, life_cycle_cost
from cosim.design.household import Climate, Envelope, Room
from cosim.design.inputs import load_inputs
from cosim.design.single_service import best_mixes, technology_costs
from support.designs import problem_of


@pytest.mark.parametrize(("name", "kwh"), [("flat", 1282.6), ("house", 2565.1), ("couple", 1282.6)])
def test_hot_water_is_as_published(name, kwh):
    assert problem_of(f"portugal-{name}").needs_kwh["hot_water"] == pytest.approx(kwh, rel=0.003)


def test_and_so_it_is_without_a_tank():
    assert demand.hot_water_kwh(1, True) * demand.TANKLESS_SHARE == pytest.approx(488.6, rel=0.003)


def test_the_seasonal_method_gives_a_worked_example():
    # 100 m² in Lisbon, of medium mass.
    assert demand.seasonal_heating_kwh(5501.4, 5218.9, 2.6) == pytest.approx(1352, abs=1)
    assert demand.seasonal_cooling_kwh(2401.2, 1961.9, 2.6) == pytest.approx(850, abs=1)


def test_with_no_gains_heating_is_the_loss_times_the_degree_days():
    # 4 m × 4 m × 2.5 m: 3.2 walls of 10 m² less 2.4 m² of window, and 24 m³ of air an hour.
    w_per_k = 29.6 * 0.15 + 2.4 * 0.5 + 0.34 * 24
    climate = Climate(heating_degree_days=1000, heating_months=0)
    assert demand.heating_kwh(Room(area_m2=16), Envelope(), climate) == pytest.approx(24 * w_per_k)


@given(st.floats(1, 1e4), st.floats(-1e4, 1e4).filter(lambda x: abs(x) > 1e-3 or x == 0))
def test_cooling_lies_between_the_net_gain_and_all_gains(gains, losses):
    kwh = demand.seasonal_cooling_kwh(gains, losses, 1.8)
    assert max(gains - losses, 0) - 1e-6 <= kwh <= gains + max(-losses, 0) + 1e-6


def test_levelised_cost_of_a_worked_example():
    # Interest tables: 1 a year for 15 years at 3 % is worth 11.9379.
    # (2,250 / 11.9379 + 45.58) / 1,282.6 = 0.18249
    assert levelised_cost(2250, 15, 45.58, 1282.6, 0.03) == pytest.approx(0.18249, abs=1e-5)


def test_life_cycle_cost_of_a_worked_example():
    # Bought again in year 15, at 0.641862; the bill's factor is Σ (1.02 / 1.03)^t = 25.8818.
    # 2,250 × 1.641862 + 45.58 × 25.8818 = 4,873.88
    assert life_cycle_cost(2250, 15, 45.58, Economics()) == pytest.approx(4873.88, abs=0.02)


@given(st.integers(1, 40), st.sampled_from([0, 0.02, 0.07]), st.sampled_from([0, 0.02, 0.05]))
def test_life_cycle_cost_is_the_sum_over_the_years(life, interest, escalation):
    spent = [1000 * (year % life == 0 and year < 30) for year in range(31)]
    bills = [0, *(70 * (1 + escalation) ** year for year in range(1, 31))]
    expected = sum((spent[year] + bills[year]) / (1 + interest) ** year for year in range(31))
    terms = Economics(discount_rate=interest, price_rise_per_year=escalation)
    assert life_cycle_cost(1000, life, 70, terms) == pytest.approx(expected)


def test_the_catalogue_s_heat_pump_is_rated_as_in_the_worked_examples():
    rated = technology_costs(problem_of(demand__hot_water_kwh=1282.6), "hot_water")
    pump = next(rating for rating in rated if rating.name == "heat_pump_water_heater")
    assert (pump.lcot_per_kwh, pump.life_cycle_cost) == pytest.approx((0.18249, 4873.88), rel=1e-4)


@pytest.mark.parametrize(("height_m", "roughness_m"), [(4, 1.2), (10, 0.6), (30, 0.3)])
def test_wind_yield_equals_quadrature(height_m, roughness_m):
    mean = 4.5 * math.log(height_m / roughness_m) / math.log(10 / roughness_m)
    speeds = stats.weibull_min(1.6, scale=mean / stats.weibull_min(1.6).mean())
    per_cube = 0.5 * 1.25 * math.pi * 0.61**2 * 0.45 / 1000
    full = (0.35 / per_cube) ** (1 / 3)
    kw = integrate.quad(lambda v: per_cube * v**3 * speeds.pdf(v), 3, full)[0] + 0.35 * speeds.sf(
        full
    )
    turbine = load_inputs("portugal-flat").catalogue.wind_turbine
    assert wind_kwh(turbine, height_m, roughness_m, Climate()) == pytest.approx(8760 * kw, rel=1e-3)


def test_lisbon_s_weather_gives_the_published_climate():
    keys = {"weather.synthetic": "lisbon", "climate.weibull_shape": 3}
    climate = load_inputs("portugal-flat", keys).climate
    assert climate.irradiation_kwh_m2 == pytest.approx(2032, rel=0.04)
    assert climate.heating_degree_days == pytest.approx(476.83, rel=0.15)
    assert climate.summer_temperature_c == pytest.approx(21.7, abs=0.5)
    assert climate.heating_degree_days != Climate().heating_degree_days
    assert climate.weibull_shape == 3


def test_the_least_energy_mix_is_all_the_sun_allowed_and_the_best_heat_pump():
    mix = best_mixes(problem_of(demand__hot_water_kwh=1000), "hot_water", 0.5).least_energy
    assert mix.offsite_kwh == pytest.approx(400 / 4.3)
    assert mix.delivered_kwh["heat_pump_water_heater"] == pytest.approx(400)


def test_the_least_cost_mix_uses_only_as_much_of_the_dear_fuel_as_the_share_needs():
    problem = problem_of(
        demand__hot_water_kwh=10_000, roof_m2=0, exclude=["pellets", "heat_pump_water_heater"]
    )
    mix = best_mixes(problem, "hot_water", 0.1).least_cost
    assert mix.delivered_kwh["electric_storage_heater"] == pytest.approx(1000 / 0.5191, rel=1e-4)
    assert mix.renewable_share == pytest.approx(0.1, rel=1e-4)


def test_cooling_cannot_be_greener_than_the_grid():
    mixes = best_mixes(problem_of(), "cooling", 0.9)
    assert mixes.highest_share == pytest.approx(0.5191)
    assert "electricity" in mixes.limit
