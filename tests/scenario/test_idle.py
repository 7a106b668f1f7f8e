"""A device that nobody steers earns a warning, and one that is steered earns none."""

import pytest

from support import shared
from support.bench import engine_for
from support.house import RULES

SMALL_PUMP = {"type": "heat_pump", "capacity_kw": 1.5, "reversible": False}
GAS = {"models.heat_pump": None, "models.buffer_tank": None, "models.boiler": {}}
NO_TANK = {"models.hot_water_tank": None, "models.collector": None}


def warnings_of(changes, scenario="house"):
    with engine_for(scenario, changes) as engine:
        return engine.warnings


def test_a_battery_with_no_manager_earns_a_warning_whose_remedy_works():
    case = shared("cases/houses/idle-battery.yaml")
    (warning,) = (text for text in warnings_of({}, case) if text.startswith("battery"))
    assert "stands idle. Add `electric_manager: {}`" in warning
    mended = warnings_of({"agents": {"electric_manager": {}}}, case)
    assert not [text for text in mended if text.startswith("battery")]


@pytest.mark.parametrize(
    "changes",
    [{"models.second": SMALL_PUMP}, GAS, GAS | NO_TANK | {"models.backup_heater": None}],
    ids=["water heater", "immersion heater beside a boiler", "combi boiler"],
)
def test_the_plant_that_the_bundled_agents_steer_earns_no_warning(changes):
    assert warnings_of(RULES | changes) == []


@pytest.mark.parametrize(
    ("changes", "idle", "words"),
    [
        ({"models.second": SMALL_PUMP, "models.third": SMALL_PUMP}, "third", "another heat pump"),
        ({"models.second": SMALL_PUMP} | NO_TANK, "second", "a `hot_water_tank`"),
        ({"models.boiler": {}}, "backup_heater", "prefer a boiler"),
        (GAS | {"models.pv": None}, "backup_heater", "from surplus"),
    ],
)
def test_a_device_too_many_is_told_what_the_bundled_agents_steer(changes, idle, words):
    (warning,) = (text for text in warnings_of(RULES | changes) if "stands idle" in text)
    assert warning.startswith(f"{idle}: ")
    assert words in warning


@pytest.mark.parametrize("on_demand", [True, False])
def test_hot_water_with_no_tank_needs_a_heater_that_heats_on_demand(on_demand):
    warnings = warnings_of(RULES | NO_TANK | {"models.backup_heater.heats_on_demand": on_demand})
    assert any("neither heated nor counted" in text for text in warnings) != on_demand
