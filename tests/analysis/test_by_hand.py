"""Cases small enough to work on paper."""

import datetime as dt
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.analysis.columns import Columns
from cosim.analysis.comfort import adaptive_limit_c
from cosim.analysis.economics import owning_cost, payback_years
from cosim.analysis.equipment import Item, price_of
from cosim.analysis.flows import flows_of
from cosim.analysis.indicators import indicators_of
from cosim.analysis.settings import IndicatorSettings, PowerPrice
from cosim.analysis.totals import Integrator, RunTotals
from cosim.kernel.ports import Description, Port
from cosim.kernel.wiring import SignalInfo
from cosim.log.records import Role
from cosim.time import HOUR, Period

SIDES = {"pv.power_kw": "generation", "grid.power_kw": "grid", "battery.power_kw": "storage"}
SIDES |= {"own.power_kw": "storage", "household.power_kw": "load", "heat_pump.electric_kw": "load"}


def figures(signals, cut=0, **settings):
    """Of hourly signals whose owners are named for their roles, given in two batches."""
    infos = [
        SignalInfo(n, n.split(".")[0], Port(n.split(".")[1], "flow", "", "", bus=SIDES.get(n)))
        for n in signals
    ]
    descriptions = [(owner, Description((), owner)) for owner in {info.owner for info in infos}]
    rows = np.array(list(signals.values()), float).T
    columns = Columns(
        {name: n for n, name in enumerate(signals)},
        infos,
        descriptions,
        [Role("own", "Own", "#000000")],
    )
    integrator = Integrator(columns, Period(0, HOUR, len(rows), dt.UTC), None, 0)
    run = RunTotals()
    integrator.add(run, 0, rows[:cut], [])
    integrator.add(run, cut, rows[cut:], [])
    return indicators_of(run.overall(HOUR), IndicatorSettings(**settings))


def bus(pv, load, battery=(0, 0, 0, 0)):
    grid = np.add(load, battery) - pv
    names = ("pv", "household", "battery", "grid")
    return {f"{n}.power_kw": v for n, v in zip(names, (pv, load, battery, grid), strict=True)}


def test_the_basic_indices_and_balances():
    found = figures(
        bus([0, 2, 4, 0], [1] * 4), weights={"oef_e": 3}, source_factors={"export": 1.5}
    )
    expected = {"oef_e": 0.5, "oem_e": 1 / 3, "self_sufficiency": 0.5, "self_consumption": 1 / 3}
    expected |= {"matching_index": (1.5 + 1 / 3) / 4, "net_zero_site_kwh": -2, "peak_import_kw": 1}
    expected |= {"net_zero_source_kwh": 2 * 2 - 1.5 * 4, "renewable_share": 0.5}
    assert {key: found[key] for key in expected} == pytest.approx(expected)
    assert "oef_h" not in found


def test_a_battery_gives_back_the_mix_that_it_took():
    found = figures(bus([0, 1, 0, 0], [0, 0, 2, 2], [3, 1, -2, -2]))
    assert (found["oef_e"], found["oem_e"]) == pytest.approx((0.25, 1))


def test_a_plug_in_s_store_mixes_apart_from_the_battery():
    # The battery takes 2 kWh of PV and the other 2 kWh from the grid. Only that one gives any back.
    signals = bus([2, 0, 0, 0], [0, 0, 2, 0], [2, 0, 0, 0]) | {"own.power_kw": [0, 2, -2, 0]}
    found = figures(signals | {"grid.power_kw": [0, 2, 0, 0]})
    assert (found["oef_e"], found["self_sufficiency"]) == (0, 0)
    assert (found["battery_charged_kwh"], found["battery_discharged_kwh"]) == (2, 0)


@pytest.mark.parametrize("cut", [0, 1, 2, 3])
def test_on_site_energy_stays_so_from_store_to_store(cut):
    # Half of the battery's 4 kWh is PV. They go to the other store, back, and then to the load.
    signals = bus([2, 0, 0, 0], [0, 0, 0, 4], [4, -4, 4, -4]) | {"own.power_kw": [0, 4, -4, 0]}
    found = figures(signals | {"grid.power_kw": [2, 0, 0, 0]}, cut)
    assert [found[key] for key in ("oef_e", "oem_e", "self_sufficiency")] == [0.5, 1, 0.5]


def test_heat_is_on_site_as_far_as_its_electricity_was_even_through_a_tank():
    heat = {"heat_pump.electric_kw": [2, 0, 1, 0], "heat_pump.buffer_kw": [6, 0, 0, 0]}
    heat |= {"heat_pump.space_kw": [0, 0, 4, 0], "buffer.supply_kw": [0, 6, 0, 0]}
    found = figures(
        {"pv.power_kw": [1, 0, 0, 0], "building.space_heating_kw": [0, 6, 4, 0], **heat}
    )
    keys = ("oef_h", "tank_share", "seasonal_cop", "compressor_starts")
    assert [found[key] for key in keys] == pytest.approx([0.3, 0.6, 10 / 3, 2])


def test_cooling_has_its_own_electricity():
    found = figures(
        {"pv.power_kw": [0, 1], "heat_pump.electric_kw": [1, 2], "heat_pump.heat_kw": [4, 0]}
        | {"heat_pump.cooling_kw": [0, 6], "building.space_cooling_kw": [0, 6]}
    )
    assert [found[key] for key in ("seasonal_cop", "seasonal_eer", "oef_c")] == [4, 3, 0.5]


@pytest.mark.parametrize("cut", [0, 1, 3])
def test_heating_and_cooling_share_the_standby(cut):
    pump = {"heat_pump.electric_kw": [1, 0.5, 3, 0.5], "heat_pump.heat_kw": [5, 0, 0, 0]}
    found = figures(pump | {"heat_pump.cooling_kw": [0, 0, 12, 0]}, cut)
    assert (found["seasonal_cop"], found["seasonal_eer"]) == pytest.approx((5 / 1.25, 12 / 3.75))


def test_with_no_grid_a_battery_s_charge_still_comes_from_somewhere():
    flows = flows_of({"battery_charged": 5.0, "battery_gain": 4.5})
    assert {(source, target): kwh for source, target, kwh in flows} == {
        ("other supply", "battery"): 5.0,
        ("battery", "losses"): 0.5,
        ("battery", "left in storage"): 4.5,
    }


@pytest.mark.parametrize("cut", [0, 7, 24, 30])
def test_overheating_follows_the_weather_of_the_whole_day(cut):
    # The reference is 20 °C, then (30 + 0.8 × 20) / 1.8: limits of 27.33 and 29.33 °C.
    outdoors = [10] * 23 + [30] * 25
    rooms = {"building.air_temperature_c": [27] * 20 + [28] * 25 + [30] * 3}
    rooms["building.bedroom_air_temperature_c"] = [26.5] * 48
    found = figures({"weather.air_temperature_c": outdoors, **rooms}, cut)
    assert (found["overheating_h"], found["overheating_bedroom_h"]) == (4 + 3, 48)
    assert adaptive_limit_c(-5, bedroom=True) == 19.5


four = st.lists(st.floats(-5, 5), min_size=4, max_size=4)


@given(four, four, four, st.integers(0, 4))
def test_how_a_run_is_cut_changes_nothing(pv, load, battery, cut):
    signals = bus(np.abs(pv), np.abs(load), battery)
    assert figures(signals, cut) == pytest.approx(figures(signals), abs=1e-5)


@given(four, four, four, four, st.integers(0, 4))
def test_how_a_run_with_two_stores_is_cut_changes_nothing(pv, load, battery, own, cut):
    signals = bus(np.abs(pv), np.abs(load), battery) | {"own.power_kw": own}
    signals["grid.power_kw"] += own
    assert figures(signals, cut) == pytest.approx(figures(signals), abs=1e-5)


@given(st.floats(1, 5000), st.floats(50, 500), st.floats(0, 0.1))
def test_payback_agrees_with_counting_the_years(capital, saving, rise):
    left, year = capital, 0
    while left > saving * (1 + rise) ** year:
        left, year = left - saving * (1 + rise) ** year, year + 1
    expected = year + left / (saving * (1 + rise) ** year)
    assert payback_years(capital, saving, rise) == pytest.approx(expected)


def test_some_things_never_pay_back():
    assert payback_years(100, 0) == payback_years(1000, 50, -0.1) == math.inf


def test_replacement_upkeep_and_the_life_left():
    serviced = Item("", "", price=1, life_years=10, upkeep_per_year=0.02)
    assert owning_cost(serviced, 25, 0) == pytest.approx(3)
    assert owning_cost(Item("", "", price=1, life_years=1), 2, 0.25) == pytest.approx(1.8)


def test_a_price_curve_is_followed_and_extended():
    price = PowerPrice(by_size=[(5, 100), (10, 150)], fixed=7)
    assert [price_of(price, size) for size in (0, 2.5, 7.5, 20)] == [0, 57, 132, 257]
