"""Tarragona et al., Energy 239 (2022): its inputs, and what its control must do with them."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cosim.agents.mpc.building import least_heat_kw
from cosim.studies.sweep import Sweep
from support.house import live

CHEAP, DEAR = 0.086, 0.165
CURVES = {  # its equations 1 to 6, at 40 and at 55 °C
    "": ([0.0008, 0.1, 3.8449], [0.0003, 0.0731, 2.5524]),
    "-stuttgart": ([0.001, 0.0973, 3.837], [0.0004, 0.0717, 2.5482]),
    "-athens": ([0.0013, 0.0917, 3.8601], [0.0005, 0.0694, 2.5578]),
}
HOURLY = {"time.step": "1h", "agents.mpc.interval": "6h"}
BARE = {"models.pv": None, "models.buffer_tank": None}


def by_hour(lived, name):
    return lived[name].reshape(-1, 3_600_000_000 // lived.period.step).mean(axis=1)


@pytest.mark.parametrize("climate", CURVES)
@pytest.mark.parametrize("building", ["", "-office", "-hotel"])
def test_each_site_is_kept_warm_at_the_published_cops(building, climate):
    lived = live(HOURLY, scenario=f"storage-mpc{building}{climate}", days=2)
    direct, tank = (np.polyval(c, lived["weather.air_temperature_c"]) for c in CURVES[climate])
    expected_kw = lived["heat_pump.space_kw"] / direct + lived["heat_pump.buffer_kw"] / tank
    assert lived["heat_pump.electric_kw"] == pytest.approx(expected_kw, rel=0.005, abs=1e-6)
    assert (lived["heat_pump.space_kw"] * lived["heat_pump.buffer_kw"]).any()
    assert lived["heat_pump.modulation"].max() <= 1 + 1e-9
    assert lived.discomfort_kh / 48 < 0.1
    assert not lived.messages("fallback")


@pytest.mark.parametrize(("start", "first"), [("2025-03-29", 12), ("2025-03-31", 13)])
def test_the_dear_hours_move_with_summer_time(start, first):
    lived = live(HOURLY, {"agents.mpc": None}, scenario="storage-mpc", start=start)
    expected = [DEAR if first <= hour < first + 10 else CHEAP for hour in range(24)]
    assert lived["tariff.buy_per_kwh"].tolist() == expected


def test_the_office_keeps_three_kinds_of_day():
    rules = HOURLY | {"agents.mpc": None}
    lived = live(rules, scenario="storage-mpc-office", start="2025-01-10", days=3)
    assert lived["occupants.heating_setpoint_c"][[10, 19, 34, 43, 58]].tolist() == (
        pytest.approx([21, 21, 21, 15.6, 15.6])
    )
    assert lived["occupants.present"][[10, 34, 58]] / 267 == pytest.approx([0.95, 0.3, 0.05])


def test_only_the_tank_moves_heat_to_the_cheap_hours():
    tank = live({"models.pv": None}, scenario="storage-mpc-stuttgart", days=2)
    bare = live(BARE, scenario="storage-mpc-stuttgart", days=2)
    dear = tank["tariff.buy_per_kwh"] == DEAR
    assert tank["heat_pump.buffer_kw"][dear].sum() < 0.05 * tank["heat_pump.buffer_kw"].sum()
    assert tank["buffer_tank.supply_kw"][dear].sum() > 0.9 * tank["buffer_tank.supply_kw"].sum()
    left_kwh = np.ptp(tank["buffer_tank.energy_kwh"][[0, -1]])
    cop = tank.kwh("heat_pump.heat_kw") / tank.kwh("heat_pump.electric_kw")
    assert tank.bill - left_kwh / cop * tank["tariff.buy_per_kwh"].min() < bare.bill
    heat_kw = by_hour(bare, "building.space_heating_kw")
    assert by_hour(tank, "building.space_heating_kw") == pytest.approx(heat_kw, rel=0.05)
    assert bare["building.air_temperature_c"][288:].max() < 21.6  # the first day has a cold start


def test_preheating_uses_the_building_as_a_store():
    held, free = (
        live(HOURLY, BARE, {"agents.mpc.preheat": on}, scenario="storage-mpc-stuttgart", days=7)
        for on in (False, True)
    )
    warmest_c, held_c = (run["building.air_temperature_c"][24:].max() for run in (free, held))
    assert held_c + 1 < warmest_c <= 21 + 2
    assert free.bill < held.bill


def test_a_users_series_is_met_and_a_tank_saves_what_arithmetic_says(tmp_path):
    hours = np.arange("2025-01-05", "2025-01-12", dtype="datetime64[h]")
    file = tmp_path / "heat.csv"
    file.write_text("time,heat_kw\n" + "".join(f"{hour}:00,40\n" for hour in hours))
    changes = {
        "models.building": None,
        "agents.occupants": None,
        "models.pv": None,
        "models.demand": {"type": "measured_heat", "file": str(file), "water_c": 39},
        "models.heat_pump.polynomial": [{"supply_c": 40, "c": 4}, {"supply_c": 55, "c": 3}],
        "agents.mpc.forecast": "perfect",
        "time.step": "15min",
    }
    lossless = {"models.buffer_tank": {"loss_w_per_k": 0, "initial_temperature_c": 39}}
    lived = live(changes, lossless, scenario="storage-mpc", days=3)
    assert lived["demand.space_heating_kw"] == pytest.approx(40, rel=1e-3)
    without = 40 / 4 * 3 * (10 * DEAR + 14 * CHEAP)
    # At best, 5 m³ go daily from the emitter's 39 °C to 53 °C and back.
    most = 3 * 5 * 4186 / 3600 * (53 - 39) * (DEAR / 4 - CHEAP / 3)
    assert 0.75 * most < without - lived.bill <= most


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.lists(st.floats(-3, 3), min_size=1, max_size=12), st.floats(0, 0.95))
def test_the_least_heat_holds_the_set_point_and_no_more(short_k, kept):
    slots = np.arange(len(short_k))
    response = np.tril(0.1 * kept ** np.abs(slots[:, None] - slots))
    heat_kw = least_heat_kw(np.array(short_k), response, 1e3)
    over_k = response @ heat_kw - short_k
    assert heat_kw.min() >= 0
    assert over_k.min() > -1e-9
    assert heat_kw * over_k == pytest.approx(0, abs=1e-6)


def test_the_grid_has_the_papers_33_pairs_at_nine_sites():
    cells = [case.cells for case in Sweep("storage-mpc-grid")]
    pairs = Counter((int(c["pv_kwp"]), int(c["tank_m3"])) for c in cells)
    wanted = {(pv, m3) for pv in (0, 5, 10, 20) for m3 in (1, 2, 3, 4, 5, 6, 8, 10)} | {(0, 0)}
    assert pairs == dict.fromkeys(wanted, 9)
    assert len({c["site"] for c in cells}) == 9
