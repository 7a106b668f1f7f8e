"""A setting of the MPC that cannot do what it asks earns a warning, and a sound one none."""

import pytest

from support.bench import engine_for
from support.house import periods

CLEAN_GRID = {"tariff.co2_kg_per_kwh": 0}
CO2 = {"agents.mpc.objective": "co2"}
BOILER = {"models.backup_heater": None, "models.boiler": {}}


def warnings_of(changes):
    with engine_for("house", {"time.days": 1} | changes) as engine:
        return [text for text in engine.warnings if text.startswith("mpc: ")]


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        (CLEAN_GRID | CO2, "Set `tariff.co2_kg_per_kwh`"),
        (CLEAN_GRID | CO2 | BOILER | {"models.boiler.fuel_co2_kg_per_kwh": 0}, "`objective: co2`"),
        (CLEAN_GRID | {"agents.mpc.co2_penalty_per_kg": 0.5}, "remove `co2_penalty_per_kg`"),
        ({"agents.mpc.hot_water_max_c": 35}, "Raise `hot_water_max_c`"),
        ({"agents.mpc.comfort_margin_k": 3}, "raise `preheat_k`"),
    ],
)
def test_a_doubtful_setting_is_told_its_remedy(changes, remedy):
    (warning,) = warnings_of(changes)
    assert remedy in warning


@pytest.mark.parametrize(
    "changes",
    [
        CLEAN_GRID | CO2 | BOILER,
        CO2 | {"tariff.co2_kg_per_kwh": periods(0, h17_21=0.4)},
        {"agents.mpc.hot_water_max_c": 50, "agents.mpc.comfort_margin_k": 2},
        {"agents.mpc.preheat_k": 0},
    ],
)
def test_a_sound_setting_earns_no_warning(changes):
    assert warnings_of(changes) == []
