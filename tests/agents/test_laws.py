"""The agents' laws compile, and in C they decide as in Python, to the last bit."""

import pytest

from support.house import RULES
from support.laws import run_with_twins
from support.stepping import needs_compiler

pytestmark = needs_compiler

AGENTS = [
    "electric_manager",
    "heat_pump_controller",
    "thermal_manager",
]

SPRING = {"time.start": "2025-04-07", "time.days": 2, "time.step": "15min"}
TIMERS = {
    "agents.thermal_manager.hot_water_hours": ["04:10-06:30"],
    "agents.ev.timer": "23:10-07:00",
    "agents.ev.forbidden_hours": ["01:05-02:00"],
}
HOUSES = {
    "rules until a disinfection": RULES | {"time.start": "2025-01-06", "time.days": 8},
    "a plan with a cap": {"tariff.peak_per_kw": 10},
    "timers and surplus": RULES | TIMERS | {"agents.thermal_manager.surplus_only": True},
    "two heat pumps at a limit": {
        "models.grid.import_limit_kw": 1.5,
        "models.wind_turbine": {},
        "models.building.emitter": "air",
        "models.heat_pump.sink": "air",
        "models.water_heater": {"type": "heat_pump", "capacity_kw": 1.5, "reversible": False},
        "models.buffer_tank": None,
        "time.start": "2025-02-03",
    },
    "a heater alone": RULES
    | {f"models.{name}": None for name in ("heat_pump", "buffer_tank", "collector", "battery")},
    "no hot water": RULES | {"models.hot_water_tank": None, "models.ev": None},
}


@pytest.mark.parametrize("house", HOUSES)
@pytest.mark.parametrize("agent", AGENTS)
def test_a_compiled_law_gives_the_same_commands_and_memory(agent, house):
    twins = run_with_twins(agent, "house", SPRING | HOUSES[house])
    assert twins
    assert any(twin.changes > 10 for twin in twins)
