"""The figures by which a heating system is judged, worked on paper."""

import datetime as dt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cosim.analysis.columns import Columns
from cosim.analysis.design_load import design_figures
from cosim.analysis.indicators import indicators_of
from cosim.analysis.settings import IndicatorSettings
from cosim.analysis.shortfalls import shortfall_warnings
from cosim.analysis.totals import Integrator, RunTotals, merged
from cosim.kernel.ports import Description, Port
from cosim.kernel.wiring import SignalInfo
from cosim.time import HOUR, Period

ROLES = {"water_heater": "heat_pump", "boiler": "heater"}
PUMP = {
    "heat_pump.heat_kw": [6, 2, 0],
    "heat_pump.hot_water_kw": [0, 2, 0],
    "heat_pump.electric_kw": [1.5, 1, 0.5],
    "heat_pump.supply_temperature_c": [35, 55, 0],
}


def totals_of(signals, **sheets):
    """Of hourly signals, whose owners have these datasheets."""
    infos = [SignalInfo(n, n.split(".")[0], Port(n.split(".")[1], "flow", "", "")) for n in signals]
    owners = dict.fromkeys(info.owner for info in infos)
    descriptions = [(o, Description((), ROLES.get(o, o), sheets.get(o, {}))) for o in owners]
    columns = Columns({name: n for n, name in enumerate(signals)}, infos, descriptions)
    rows = np.array(list(signals.values()), float).T
    run = RunTotals()
    Integrator(columns, Period(0, HOUR, len(rows), dt.UTC), None, 0).add(run, 0, rows, [])
    return run.overall(HOUR)


def figures(signals, **sheets):
    return indicators_of(totals_of(signals, **sheets), IndicatorSettings())


def test_the_system_cop_counts_the_electric_heater_and_the_standby_but_no_boiler():
    heaters = {"heater.space_kw": [2, 0, 0], "heater.electric_kw": [2, 0, 0]}
    heaters |= {"boiler.space_kw": [9, 0, 0], "boiler.fuel_kw": [10, 0, 0]}
    found = figures(PUMP | heaters)
    assert (found["system_cop"], found["hot_water_cop"]) == pytest.approx((10 / 5, 2 / 1))
    assert "system_cop" not in figures(heaters)


def test_the_flow_temperature_is_weighted_by_heat():
    boiler = {"boiler.space_kw": [0, 0, 2], "boiler.fuel_kw": [0, 0, 3]}
    assert figures(PUMP)["mean_flow_temperature_c"] == (6 * 35 + 2 * 55) / 8
    both = figures(PUMP | boiler | {"boiler.supply_temperature_c": [0, 0, 70]})
    assert both["mean_flow_temperature_c"] == (6 * 35 + 2 * 55 + 2 * 70) / 10
    assert "mean_flow_temperature_c" not in figures(PUMP | boiler)  # its flow is not known
    assert "mean_flow_temperature_c" not in figures(PUMP, heat_pump={"sink": "air"})


def test_a_water_heater_s_electricity_is_not_shared_with_another_unit_s_cooling():
    cooler = {"heat_pump.heat_kw": [0], "heat_pump.cooling_kw": [5], "heat_pump.electric_kw": [1]}
    heater = {f"water_heater.{name}": [2] for name in ("heat_kw", "hot_water_kw")}
    found = figures(cooler | heater | {"water_heater.electric_kw": [1]})
    assert [found[key] for key in ("seasonal_eer", "system_cop", "hot_water_cop")] == [5, 2, 2]


def test_wear_is_priced_by_discharge_and_stays_out_of_the_bill():
    found = figures(
        {"battery.power_kw": [3, -2], "ev.power_kw": [-1, 7], "boiler.fuel_kw": [10, 0]},
        battery={"wear_per_kwh": 0.03, "capacity_kwh": 5, "discharge_efficiency": 1},
        ev={"wear_per_kwh": 0.05},
        boiler={"fuel_price_per_kwh": 0.1, "fuel_standing_per_day": 0.6},
    )
    assert found["cost_wear"] == pytest.approx(2 * 0.03 + 1 * 0.05)
    assert found["cost_net"] == found["cost_fuel"] == pytest.approx(10 * 0.1 + 0.6 * 2 / 24)


def test_oil_is_fossil():
    totals = {"grid_import": 0.0, "fuel": 10.0, "oil": 10.0, "boiler_space": 8, "space_heating": 8}
    factors = IndicatorSettings(source_factors={"oil": 1.2})
    found = indicators_of(totals | {"heater_space": 8}, factors)
    assert (found["net_zero_source_kwh"], found["renewable_share"]) == (12, 0)


def test_a_resumed_run_of_an_older_release_gives_no_figure_from_a_part_of_it():
    older = {"hours": 24.0, "heat_pump_heat": 32.0, "heat_pump_electric": 7.0}
    older["heat_pump_hot_water"] = 10.0
    found = indicators_of(merged(older, totals_of(PUMP)), IndicatorSettings())
    assert found["system_cop"] == 40 / 10
    assert not found.keys() & {"hot_water_cop", "mean_flow_temperature_c"}


def test_the_rooms_extremes_are_counted():
    room = {"building.air_temperature_c": [17.5, 19.5, 27.5, 18.5]}
    room["building.relative_humidity_pct"] = [50, 71, 69, 90]
    band = {"occupants.heating_setpoint_c": [20] * 4, "occupants.cooling_setpoint_c": [26] * 4}
    found = figures(room | band)
    keys = ("too_cold_h", "peak_cold_k", "too_warm_h", "peak_warm_k", "humid_h")
    assert [found[key] for key in keys] == [2, 2.5, 1, 1.5, 2]


def design(outdoor_c=-5.0, **building):
    """The emitter needs 45 °C for 10 kW. The unit gives 9 + 0.2 source - 0.1 (flow - 35) kW."""
    sheet = {"design_heat_load_kw": 10, "design_outdoor_c": outdoor_c, "heat_loss_w_k": 400}
    sheet |= {"medium": "water", "emitter_kw_per_k": 0.4} | building
    table = {"source_c": [-20, -10, 10], "supply_c": [35, 55], "cop": [[3, 3]] * 3}
    table["capacity_kw"] = [[0, 0], [7, 5], [11, 9]]
    pump = {"capacity_kw": 10, "heating": table, "approach_k": 3}
    parts = {"building": sheet, "heat_pump": pump, "heater": {"capacity_kw": 3}}
    return design_figures([(n, Description((), n, each)) for n, each in parts.items()], 10.0)


@settings(max_examples=15)
@given(st.floats(-10, 10))
def test_the_capacity_is_the_map_s_at_the_flow_that_the_emitter_needs(outdoor_c):
    found = design(outdoor_c)
    assert found["design_flow_temperature_c"] == pytest.approx(45 + 3 / 0.6)
    assert found["design_heat_pump_kw"] == pytest.approx(9 + 0.2 * outdoor_c - 1.5)
    assert found["design_capacity_kw"] == pytest.approx(found["design_heat_pump_kw"] + 3)


def test_a_unit_gives_nothing_below_its_range():
    assert design(-19)["design_heat_pump_kw"] == 0


def test_a_foreign_building_has_no_ratings_from_mere_defaults():
    assert design(design_heat_load_kw=None, heat_loss_w_k=None, design_outdoor_c=None) == {}


YEAR = {"hours": 8760, "discomfort_kh": 1, "space_heating_kwh": 9000, "hot_water_kwh": 2000}
COLD = {"too_cold_h": 300, "peak_cold_k": 2.5}
HOT = {"too_warm_h": 200, "peak_warm_k": 3, "space_cooling_kwh": 50}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (COLD, ["too cold", "300 h", "2.5 K", "`heating_curve`"]),
        (COLD | {"design_heat_load_kw": 9, "design_capacity_kw": 5}, ["9.0 kW", "`capacity_kw`"]),
        (COLD | {"space_heating_kwh": 0}, ["Nothing heated"]),
        ({"too_cold_h": 30, "peak_cold_k": 5}, ["too cold", "30 h"]),
        ({"overheating_h": 311}, ["overheats", "311 h", "`open_windows`"]),
        (HOT, ["overheats", "200 h", "cooling is likely too small"]),
        ({"humid_h": 1400}, ["humid", "1,400 h"]),
        ({"hot_water_unmet_kwh": 20, "tank_loss_kwh": 1}, ["20.0 kWh", "1.0%", "`volume_l`"]),
        ({"hot_water_unmet_kwh": 20}, ["add a tank"]),
    ],
)
def test_a_shortfall_earns_a_warning_with_its_figure_and_a_remedy(changes, words):
    (warning,) = shortfall_warnings(YEAR | changes)
    assert [word for word in words if word not in warning] == []


def test_passing_shortfalls_earn_none():
    slight = {"too_cold_h": 8, "peak_cold_k": 1.4, "humid_h": 150, "hot_water_unmet_kwh": 0.3}
    assert shortfall_warnings(YEAR | slight | {"overheating_h": 20}) == []
