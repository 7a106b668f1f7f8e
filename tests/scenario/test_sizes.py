"""Numbers in the wrong unit, and plant that is too small, are warned of before a run."""

import re
from contextlib import closing

import pytest

from cosim.scenario.assembly import assemble, read_boundary_conditions
from cosim.scenario.plant import warn_of_sizes
from cosim.scenario.scenario import load
from support.house import RULES, only
from support.tables import table, write

BASE = RULES | {"time.days": 1, "models.collector": None, "models.buffer_tank": None}
LEAKY = {"models.building": {"wall_u_w_m2k": 1.2, "heat_recovery": 0, "emitter": "radiator"}}
NO_PUMP = {"models.heat_pump": None}
BOILER = NO_PUMP | {"models.backup_heater": None, "models.boiler": {}}
YEN = {"tariff": {"buy": 30, "currency": "JPY"}, "economics": None}


def warnings_of(changes, scenario="house", base=BASE):
    loaded = load(scenario, base | changes)
    with closing(assemble(loaded, read_boundary_conditions(loaded))) as engine:
        engine.warnings.clear()
        warn_of_sizes(engine, loaded)
        return engine.warnings


def fuel_at(price):
    return BOILER | {"models.boiler.fuel_price_per_kwh": price}


@pytest.mark.parametrize(
    ("key", "value", "advice"),
    [
        ("models.pv.peak_kw", 5200, "in watts (W), write 5.2."),
        ("models.pv.inverter_kw", 4200, "in watts (W), write 4.2."),
        ("models.battery.capacity_kwh", 13500, "in Wh, write 13.5."),
        ("models.heat_pump.capacity_kw", 6000, "in watts (W), write 6."),
        ("models.backup_heater.capacity_kw", 3000, "in watts (W), write 3."),
        ("models.ev.charge_kw", 7400, "in watts (W), write 7.4."),
        ("models.hot_water_tank.volume_l", 1.5, "in m³, write 1500."),
        ("agents.occupants.plug_kwh_per_year", 3.5e6, "in Wh, write 3500."),
        ("agents.occupants.appliances.dishwasher.power_kw", 550, "in watts (W), write 0.55."),
        ("tariff.standing_per_day", 53, "in cents, write 0.53."),
    ],
)
def test_a_number_in_the_wrong_unit_is_named_with_the_right_one(key, value, advice):
    (warning,) = warnings_of({key: value})
    assert warning.startswith(key)
    assert advice in warning


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (fuel_at(12), r"12 EUR a kWh.*cents, write 0\.12"),
        (fuel_at(95), r"per MWh, write 0\.095"),
        (fuel_at(1.2), r"m³ of gas.*0\.12"),
        (YEN | BOILER, r"0\.1 JPY a kWh, which is unusually low"),
        (YEN | fuel_at(900) | {"tariff.currency": "XOF"}, "30 times the price of electricity"),
        (BOILER | {"models.boiler.fuel_co2_kg_per_kwh": 200}, r"grams, write 0\.2\."),
        (LEAKY | {"models.heat_pump.capacity_kw": 2}, "heat pump is too small.*still be cold"),
        (
            LEAKY | {"models.heat_pump.capacity_kw": 2, "models.backup_heater.capacity_kw": 12},
            "heat pump is too small.*heater makes up the rest",
        ),
        (LEAKY | BOILER | {"models.boiler.capacity_kw": 3}, "boiler is too small.*design heat"),
        (LEAKY | NO_PUMP | {"time.days": 14}, "heater is too small"),
        (LEAKY | BOILER | {"models.building.emitter_kw": 2}, "emitters are too small"),
        (
            LEAKY | {"models.heat_pump": {"capacity_kw": 14, "max_supply_c": 35}},
            "too small for the heat pump's flow of 35 °C",
        ),
    ],
)
def test_a_doubtful_house_earns_one_warning(changes, message):
    (warning,) = warnings_of(changes)
    assert re.search(message, warning), warning


@pytest.mark.parametrize(
    "changes",
    [
        YEN | fuel_at(15),
        LEAKY | {"models.heat_pump.capacity_kw": 9, "models.backup_heater.capacity_kw": 6},
        LEAKY | NO_PUMP | {"time.start": "2025-07-01"},
        {"models.pv": {"peak_kw": 0.4, "inverter_kw": 10}},
    ],
)
def test_a_sound_house_earns_none(changes):
    assert warnings_of(changes) == []


def test_a_hotel_whose_guests_help_to_heat_it_earns_none():
    assert warnings_of({}, "storage-mpc-hotel-athens", RULES) == []


def test_square_feet_are_told_by_the_household_and_the_plant():
    first, *_ = warnings_of({"models.building.floor_area_m2": 1615})
    assert "in ft², write 150." in first


def test_a_meter_is_judged_against_the_plant(tmp_path):
    path = write(tmp_path, table("load [kW]", ["450"] * 48, "2025-01-01 00:00"))
    meter = only("pv") | {"models.meter": {"type": "measured_load", "file": str(path)}}
    meter |= {"agents.ev": None, "agents.appliances": None}
    (warning,) = warnings_of(meter)
    assert re.search(r"10,800 kWh a day.* W or Wh.* 10\.8 kWh", warning)
    assert warnings_of(meter | {"models.pv.peak_kw": 600}) == []
