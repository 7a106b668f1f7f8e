"""A house that is wired or typed by mistake is refused, or says what it leaves out."""

import re

import pytest

from cosim.errors import InputError
from support.bench import engine_for
from support.house import RULES
from support.tables import table, write

WORKDAY = {"days": "weekdays", "price": 0.3}
PEAK = {"days": "weekdays", "hours": "17:00-21:00", "price": 0.4}


def warnings_of(changes):
    with engine_for("house", RULES | {"time.days": 1} | changes) as engine:
        return engine.warnings


@pytest.mark.parametrize("kind", ["building", "buffer_tank", "hot_water_tank"])
def test_two_models_cannot_both_receive_the_same_heat(kind):
    with pytest.raises(InputError, match=rf"models\.second: it and {kind} would each receive"):
        warnings_of({"models.second": {"type": kind}})


def test_a_second_building_may_have_its_own_heat():
    shed = {"type": "building", "inputs": {"heating_kw": 1, "cooling_kw": 0}}
    assert warnings_of({"models.shed": shed}) == []


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"agents.heat_pump_controller": None}, r"^heat_pump: .*Add `heat_pump_controller"),
        ({"agents.electric_manager": None, "models.ev": None}, r"^battery: .*`electric_manager"),
        ({"models.building.inputs.heating_setpoint_c": 22}, "the thermostat does not read"),
        ({"models.van": {"type": "ev"}}, r"^van: nobody drives"),
        ({"models.ev.capacity_kwh": 11}, r"^ev: a trip takes 10 kWh.*8\.8 kWh"),
        ({"models.hot_water_tank": None}, r"^occupants: .*hot water is neither heated"),
        ({"models.heat_pump.capacity_kw": 60}, r"least output.*15\.0 kW"),
        ({"models.pv.azimuth_deg": 0}, r"^pv: it faces north.* 180"),
        ({"models.collector.azimuth_deg": 350}, r"^collector: it faces north"),
        ({"tariff.buy": 30}, r"buy reaches 30 EUR per kWh"),
        ({"tariff.sell": [5] * 12 + [8] * 12}, r"sell reaches 8 EUR per kWh"),
        ({"tariff.buy.periods": [WORKDAY, PEAK]}, r"buy\.periods\.1 never applies"),
        ({"tariff.co2_kg_per_kwh": 350}, r"co2_kg_per_kwh reaches 350 kg"),
    ],
)
def test_a_likely_mistake_earns_one_warning(changes, message):
    (warning,) = warnings_of(changes)
    assert re.search(message, warning), warning


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"models.boiler": {}, "models.backup_heater": None},
        {"models.hot_water_tank": None, "agents.occupants.hot_water_kwh_per_year": 0},
        {"models.pv.arrays": [{"share": 0.5, "azimuth_deg": 0}, {"share": 0.5}]},
        {"models.pv": {"azimuth_deg": 0, "tilt_deg": 0}},
        {"tariff.buy": 30, "tariff.currency": "JPY"},
        {"tariff.buy.periods": [PEAK, WORKDAY]},
    ],
)
def test_a_sound_house_earns_none(changes):
    assert warnings_of(changes) == []


def test_levies_in_cents_and_vat_as_a_share_earn_warnings(tmp_path):
    path = write(tmp_path, table("price [EUR/MWh]", ["80"] * 24, "2025-01-01 05:00"))
    found = warnings_of({"tariff.buy": {"file": str(path), "add_per_kwh": 13, "vat_pct": 0.21}})
    assert re.search(r"vat_pct is 0\.21 %\. For 21 %.*add_per_kwh reaches 13 EUR", " ".join(found))
