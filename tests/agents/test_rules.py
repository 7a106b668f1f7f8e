"""The house with no plan, and the inner loop's order of corrections."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.agents.heat_pump_controller.rules import shed_excess_heat, source_missing_heat
from support.house import RULES, live, only

power = st.floats(0, 50)
SPRING = "2025-03-10"


@given(power, power, power)
def test_missing_heat_comes_from_pv_then_the_tank_then_the_grid(missing_kw, pv_kw, tank_kw):
    solar_kw, stored_kw, bought_kw = source_missing_heat(missing_kw, pv_kw, tank_kw)
    assert solar_kw + stored_kw + bought_kw == pytest.approx(missing_kw)
    assert stored_kw == 0 or solar_kw == pv_kw
    assert bought_kw == 0 or stored_kw == tank_kw


def test_with_too_much_planned_the_heat_pump_stops_if_the_tank_can_serve():
    assert shed_excess_heat(2, planned_tank_kw=1, tank_lasts_kw=2.5) == (0, 2)
    assert shed_excess_heat(2, planned_tank_kw=1, tank_lasts_kw=1.5) == (1, 1)


def test_the_battery_neither_buys_nor_sells():
    run = live(RULES, start=SPRING, days=3)
    battery_kw, grid_kw = run["battery.power_kw"], run["grid.power_kw"]
    assert battery_kw.min() < -0.5
    assert battery_kw.max() > 0.5
    assert grid_kw[battery_kw > 0].max() < 1e-9
    assert grid_kw[battery_kw < 0].min() > -1e-9


@pytest.mark.parametrize("first", ["battery", "heat"])
def test_the_order_of_surplus_decides_whether_tanks_fill_while_the_battery_has_room(first):
    order = {"agents.electric_manager.surplus_first": first}
    small = {"models.pv.peak_kw": 4, "models.collector": None, "models.ev": None}
    run = live(RULES, small, order, start=SPRING, days=4)
    from_surplus = (run["thermal_manager.mode"] > 0) & (run["thermal_manager.urgent"] == 0)
    assert from_surplus.any()
    assert (run["battery.energy_kwh"][from_surplus].min() < 9) == (first == "heat")


def test_the_order_of_heat_decides_which_tank_the_collector_fills():
    water, space = (
        live(RULES, {"agents.thermal_manager.heat_first": first}, start=SPRING, days=3)
        for first in ("hot_water", "space")
    )
    assert water.kwh("collector.hot_water_kw") > space.kwh("collector.hot_water_kw")
    assert water.kwh("collector.buffer_kw") < space.kwh("collector.buffer_kw")


def test_the_car_charges_on_arrival_up_to_its_target():
    trip = {"trips": [{"away": "07:00-18:00", "energy_kwh": 9}], "target_kwh": 30}
    steady = {"return_spread": "0min", "energy_spread": 0}
    run = live(only("ev"), RULES, {"agents.ev": trip | steady, "models.ev.initial_kwh": 30})
    assert np.flatnonzero(run["ev.power_kw"])[0] == run.row("2025-01-06T18:00")
    assert run.kwh("ev.driven_kw") == pytest.approx(9)
    assert run.kwh("ev.power_kw") == pytest.approx(9 / 0.9, abs=0.12)


@pytest.mark.parametrize("control", [{}, RULES])
def test_the_car_never_charges_in_forbidden_hours(control):
    run = live(only("ev"), control, {"agents.ev.forbidden_hours": ["17:00-03:30"]}, days=2)
    by_day_kw = run["ev.power_kw"].reshape(2, 288)
    assert not by_day_kw[:, :42].any()
    assert not by_day_kw[:, 17 * 12 :].any()
    assert [departure.shortfall_kwh for departure in run.messages("ev_departed")] == [0, 0]


@pytest.mark.parametrize("control", [{}, RULES])
def test_the_grids_limits_hold(control):
    limits = {"models.grid": {"import_limit_kw": 5, "export_limit_kw": 1}}
    run = live(control, limits, start="2025-05-05", days=3)
    assert run["grid.power_kw"].max() == pytest.approx(5)
    assert run["grid.power_kw"].min() == pytest.approx(-1)


@pytest.mark.parametrize("control", [{}, RULES])
def test_the_hot_water_is_disinfected_once_a_week(control):
    run = live(control, {"models.collector": None}, days=15)
    cycles = run.sent("legionella_cycle")
    first, second = (when.day for when, _ in cycles)
    assert first == 12
    assert second in ([19] if control else [18, 19])  # a plan takes cheap heat on the last day
    assert all(cycle.reached and cycle.temperature_c >= 60 for _, cycle in cycles)


@pytest.mark.parametrize("start", ["2025-01-06", "2025-07-14"])
def test_the_thermostat_keeps_the_room_in_its_band(start):
    run = live(RULES, start=start, days=7)
    assert run.kwh("building.space_heating_kw") + run.kwh("building.space_cooling_kw") > 20
    assert run.discomfort_kh < 0.5


def test_the_thermostat_leaves_no_lasting_error_under_a_large_gain():
    light = {"models.building": {"mass": "light", "internal_gain_w": 2000, "emitter_kw": 8}}
    run = live(RULES, light, {"agents.occupants.cooling_setback_k": 0}, start="2025-07-14", days=3)
    assert run["building.space_cooling_kw"][288:].mean() > 2
    assert run["building.air_temperature_c"][288:].mean() == pytest.approx(26 - 0.3, abs=0.2)


@pytest.mark.parametrize("netted", [False, True])
def test_a_negative_export_price_curtails_unless_export_is_netted(netted):
    tariff = {"tariff": {"buy": 0.25, "sell": -0.02, "net_metering": netted}}
    lived = live(RULES, only("pv"), tariff, start="2025-06-02")
    sold_kwh, curtailed_kwh = -lived.kwh("grid.power_kw"), lived.kwh("pv.curtailed_kw")
    assert (sold_kwh > 10, curtailed_kwh > 10) == (netted, not netted)


@pytest.mark.parametrize(("capacity_kw", "step"), [(6000, "5min"), (100, "1h")])
def test_a_heat_pump_that_is_far_too_large_does_not_overheat_the_emitter(capacity_kw, step):
    lived = live(RULES, {"models.heat_pump.capacity_kw": capacity_kw, "time.step": step})
    assert lived["building.water_temperature_c"].max() < 70  # its hottest supply
    assert lived["building.air_temperature_c"].max() < 26
