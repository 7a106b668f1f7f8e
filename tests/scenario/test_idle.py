"""A device that nobody steers earns a warning, and one that is steered earns none."""

import pytest

from cosim.analysis.shortfalls import shortfall_warnings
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


NO_MANAGER = RULES | {"agents.thermal_manager": None}


@pytest.mark.parametrize("plant", [{}, GAS], ids=["heat pump", "boiler"])
def test_a_tank_with_no_thermal_manager_earns_a_warning(plant):
    (warning,) = (text for text in warnings_of(NO_MANAGER | plant) if "run cold" in text)
    assert warning.startswith("hot_water_tank: no agent steers")
    assert "Add `thermal_manager: {}`" in warning


def test_a_tank_whose_heater_is_set_otherwise_needs_no_thermal_manager():
    steady = {"models.backup_heater.inputs": {"hot_water_demand_kw": 0.5}}
    assert not [text for text in warnings_of(NO_MANAGER | steady) if "run cold" in text]


@pytest.mark.parametrize(("unmet_kwh", "cause"), [(96, "nothing heats"), (4, "too small")])
def test_the_tank_s_size_is_blamed_only_if_most_of_the_water_was_hot(unmet_kwh, cause):
    summary = {"hot_water_unmet_kwh": unmet_kwh, "hot_water_kwh": 100 - unmet_kwh}
    (warning,) = shortfall_warnings(summary | {"tank_loss_kwh": 1})
    assert cause in warning
