"""Each correction of Tarragona et al., Energy 239 (2022), in a real run.

Yesterday's demand is the forecast, and today's is 2 kW more or less.
"""

import pandas as pd
import pytest

from support.house import live, only

WARM = {"models.buffer_tank": {"volume_l": 5000, "initial_temperature_c": 48}}
NOON = slice(288 + 11 * 12, 288 + 13 * 12)  # of the second day


def lived(tmp_path, today_kw, *devices, changes=None):
    """The corrections of the second day, and the run. The first day takes 4 kW."""
    times = pd.date_range("2025-06-01", periods=96, freq="h")
    heat_kw = [today_kw if time.day == 3 and 11 <= time.hour < 13 else 4.0 for time in times]
    pd.DataFrame({"time": times, "heat_kw": heat_kw}).to_csv(tmp_path / "heat.csv", index=False)
    demand = {"type": "measured_heat", "file": str(tmp_path / "heat.csv"), "stamps": "start"}
    run = live(
        only("heat_pump", *devices),
        {"models.demand": demand | {"water_c": 30}, "models.heat_pump.capacity_kw": 8},
        {"agents.mpc.forecast": "persistence", "tariff.buy": 0.3},
        changes or {},
        start="2025-06-02",
        days=2,
    )
    at_noon = [c for when, c in run.sent("correction") if when.day == 3 and when.hour == 11]
    assert run.kwh("demand.unmet_kw") < 1
    return at_noon[0], run


def test_missing_heat_is_made_from_surplus_first(tmp_path):
    correction, run = lived(tmp_path, 6, "pv", changes={"models.pv.peak_kw": 20})
    assert correction.reason == "heat is missing"
    assert correction.from_pv_kw == pytest.approx(correction.heat_kw)
    assert run["heat_pump.space_kw"][NOON] == pytest.approx(6, rel=0.02)
    assert run["grid.power_kw"][NOON].max() < 0


def test_with_no_surplus_missing_heat_comes_from_the_tank(tmp_path):
    dear_evening = {"periods": [{"hours": "14:00-24:00", "price": 0.9}], "otherwise": 0.2}
    correction, run = lived(tmp_path, 6, "buffer_tank", changes=WARM | {"tariff.buy": dear_evening})
    assert correction.reason == "heat is missing"
    assert correction.from_tank_kw == pytest.approx(correction.heat_kw)
    assert run["buffer_tank.supply_kw"][NOON][0] >= correction.heat_kw > 1


def test_with_neither_missing_heat_comes_from_the_grid(tmp_path):
    correction, run = lived(tmp_path, 6)
    assert correction.reason == "heat is missing"
    assert correction.from_grid_kw == pytest.approx(correction.heat_kw)
    assert run["heat_pump.space_kw"][NOON] == pytest.approx(6, rel=0.02)


def test_with_too_much_foreseen_the_tank_serves_and_the_heat_pump_stops(tmp_path):
    dear_evening = {"periods": [{"hours": "14:00-24:00", "price": 0.33}], "otherwise": 0.3}
    full = {"models.buffer_tank": {"volume_l": 16000, "initial_temperature_c": 40}}
    correction, run = lived(tmp_path, 2, "buffer_tank", changes=full | {"tariff.buy": dear_evening})
    assert correction.reason == "the plan foresaw too much"
    assert correction.from_tank_kw == pytest.approx(2)
    assert not run["heat_pump.heat_kw"][NOON][:12].any()
    assert run["buffer_tank.supply_kw"][NOON][:12] == pytest.approx(2)


def test_with_too_much_foreseen_and_no_tank_the_heat_pump_is_turned_down(tmp_path):
    correction, run = lived(tmp_path, 2)
    assert (correction.reason, correction.from_tank_kw) == ("the plan foresaw too much", 0)
    assert correction.heat_kw == pytest.approx(-2, abs=0.01)
    assert run["heat_pump.space_kw"][NOON] == pytest.approx(2, rel=0.02)
