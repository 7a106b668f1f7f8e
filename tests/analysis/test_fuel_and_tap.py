"""The indicators and the flows of a house with an oil-fired combi."""

import pytest

import cosim
from support.house import RULES, only


def test_an_oil_combis_hot_water_and_fuel_are_counted(tmp_path):
    boiler = {"fuel": "oil", "capacity_kw": 4, "condensing": False, "efficiency": 0.8}
    changes = only("building", "occupants") | RULES | {"models.boiler": boiler, "time.days": 2}
    run = cosim.run(cosim.load("house", changes), tmp_path)
    summary = run.summary
    drawn_kwh = run.signals["occupants.hot_water_kw"].sum() / 12
    heat_kwh = summary["hot_water_kwh"] + summary["space_heating_kwh"]
    assert 0 < summary["hot_water_unmet_kwh"] == pytest.approx(drawn_kwh - summary["hot_water_kwh"])
    assert summary["heater_heat_kwh"] == pytest.approx(heat_kwh)
    assert summary["fuel_kwh"] == pytest.approx(heat_kwh / 0.8)
    assert summary["co2_kg"] == pytest.approx(
        0.25 * heat_kwh / 0.8 + 0.35 * summary["grid_import_kwh"]
    )
    assert summary["renewable_share"] == pytest.approx(0, abs=1e-9)
    flows = run.flows().set_index(["source", "target"]).kwh
    assert flows["heater"].to_dict() == pytest.approx(
        {
            "hot water": summary["hot_water_kwh"],
            "space heating": summary["space_heating_kwh"],
            "losses": 0.2 * summary["fuel_kwh"],
        }
    )
    assert "hot-water tank" not in flows.index.get_level_values("source")
