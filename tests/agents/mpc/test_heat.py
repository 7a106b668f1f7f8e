"""The plan's heat in real runs of an ordinary house: its cost, its limits and its starts."""

import numpy as np
import pytest

from support.house import FORESIGHT, RULES, live, only, periods, spells

LEAKY = only("building", "heat_pump", "backup_heater", "hot_water_tank", "occupants") | {
    "models.building": {
        "wall_u_w_m2k": 0.6,
        "roof_u_w_m2k": 0.4,
        "window_u_w_m2k": 1.8,
        "heat_recovery": 0,
        "emitter": "radiator",
    },
    "models.heat_pump.capacity_kw": 11,
    "weather": {"sample": None, "synthetic": "stuttgart"},
    "tariff.buy": 0.3,
}
NO_HOT_WATER = {"models.hot_water_tank": None, "agents.occupants.hot_water_kwh_per_year": 0}
NO_SETBACK = {"agents.occupants.setback_k": 0}
CHEAP_NIGHTS = {"tariff.buy": periods(0.4, h00_06=0.1)}


def starts(run):
    return len(spells(run["heat_pump.heat_kw"] + run["heat_pump.cooling_kw"] > 0))


def first_slots(run, name):
    """What the plans that were made on the hour have for that hour."""
    plans = [plan for when, plan in run.sent("plan") if when.minute == when.second == 0]
    return np.array([(plan.row(name) or [0.0])[0] for plan in plans])


@pytest.fixture(scope="module")
def flat():
    return live(LEAKY, days=7), live(LEAKY, RULES, days=7)


def test_at_a_flat_price_a_slow_steady_run_beats_the_thermostat(flat):
    planned, ruled = flat
    assert planned.bill < ruled.bill
    assert planned.discomfort_kh <= ruled.discomfort_kh
    assert starts(planned) <= starts(ruled) / 2
    assert planned["heat_pump.space_kw"].std() < ruled["heat_pump.space_kw"].std()


def test_the_plan_knows_what_its_heat_will_take():
    run = live(LEAKY, FORESIGHT, NO_HOT_WATER, days=3)
    planned_kw, planned_electric_kw = (
        first_slots(run, f"heat_pump.{name}_kw").sum() for name in ("space", "electric")
    )
    cop = run.kwh("heat_pump.space_kw") / run.kwh("heat_pump.electric_kw")
    assert planned_kw / planned_electric_kw == pytest.approx(cop, rel=0.03)


def test_a_dearer_start_makes_fewer_and_runs_last_hours():
    free, dear = (
        live(LEAKY, {"agents.mpc.start_cost": cost}, start="2025-04-01", days=5) for cost in (0, 1)
    )
    assert 0 < starts(dear) < starts(free)
    assert spells(dear["heat_pump.heat_kw"] > 0).mean() > 24


def test_the_hot_water_is_charged_in_whole_charges():
    run = live(LEAKY, start="2025-06-02", days=5)
    charges = spells(run["heat_pump.hot_water_kw"] > 0)
    assert 5 <= len(charges) <= 15
    assert run.kwh("hot_water_tank.unmet_kw") == 0


@pytest.mark.parametrize("preheat_k", [None, 1, 3])
def test_a_paid_import_heats_the_room_by_preheat_k_and_no_further(preheat_k):
    stated = {} if preheat_k is None else {"agents.mpc.preheat_k": preheat_k}
    run = live(LEAKY, {"tariff.buy": periods(0.3, h00_08=-0.3)}, stated, days=2)
    limit_c = 20 + (preheat_k or 2)
    assert limit_c - 0.6 < run["building.air_temperature_c"][12:].max() <= limit_c + 0.1


def test_a_paid_import_cools_the_room_by_preheat_k_and_no_further():
    hot = {"models.building": {"internal_gain_w": 1500, "initial_temperature_c": 25.5}}
    hot |= {"agents.occupants.open_windows": False, "tariff.buy": periods(0.3, h00_08=-0.3)}
    run = live(only("building", "heat_pump", "occupants"), hot, start="2025-07-14", days=2)
    assert 26 - 2.1 <= run["building.air_temperature_c"].min() < 26 - 1.4


@pytest.mark.parametrize("margin_k", [0.2, 0.8])
def test_the_plan_keeps_the_thermostats_margin(margin_k):
    margin = {"agents.heat_pump_controller.margin_k": margin_k}
    run = live(LEAKY, FORESIGHT, NO_HOT_WATER, NO_SETBACK, margin, days=2)
    room_c = run["building.air_temperature_c"][288:]
    assert np.percentile(room_c, 25) == pytest.approx(20 + margin_k, abs=0.12)


@pytest.mark.parametrize("control", [{}, RULES])
def test_the_heater_never_burns_for_a_margin_alone(control):
    """Flat out, this heat pump holds the room over its set point, but far under its margin."""
    steady = {"mean_temperature_c": [0] * 12, "ghi_kwh_m2_day": [0.1] * 12}
    changes = {
        "weather": {"sample": None, "synthetic": steady | {"daily_range_k": [0] * 12}},
        "site": {"latitude": 52, "longitude": 5},
        "models.heat_pump.capacity_kw": 7,
        "models.building.initial_temperature_c": 21,
        "agents.heat_pump_controller.margin_k": 4,
        "agents.occupants.cooling_c": 40,
    }
    run = live(LEAKY, control or FORESIGHT, NO_HOT_WATER, changes, days=2)
    assert run["heat_pump.modulation"][-288:].mean() > 0.9
    assert 20 < run["building.air_temperature_c"][-288:].min() < 23
    assert run.kwh("backup_heater.space_kw") == 0


def test_the_compressor_is_split_as_planned_and_the_buffer_pays():
    buffered = live(LEAKY, CHEAP_NIGHTS, {"models.buffer_tank": {"volume_l": 800}}, days=4)
    bare = live(LEAKY, CHEAP_NIGHTS, days=4)
    for duty, within in (("space", 0.1), ("buffer", 0.2)):  # what waits is planned again
        planned_kwh = first_slots(buffered, f"heat_pump.{duty}_kw").sum()
        assert buffered.kwh(f"heat_pump.{duty}_kw") == pytest.approx(planned_kwh, rel=within)
    assert buffered.kwh("heat_pump.buffer_kw") > 20
    assert buffered.bill < bare.bill


def test_hot_water_waits_out_the_dear_hours_as_well_as_a_timer_does():
    tank = only("heat_pump", "hot_water_tank", "occupants")
    timer = {"agents.thermal_manager": {"hot_water_hours": ["00:00-06:00"], "hot_water_c": 52}}
    planned, timed = (
        live(tank, CHEAP_NIGHTS, control, start="2025-07-07", days=6)
        for control in ({}, RULES | timer)
    )
    by_day = planned["tariff.buy_per_kwh"] > 0.1
    heat_kw = planned["heat_pump.hot_water_kw"]
    assert heat_kw[by_day].sum() < 0.15 * heat_kw.sum()
    assert planned.bill < timed.bill + 0.1
    assert planned.kwh("hot_water_tank.unmet_kw") == 0


def test_a_hybrid_with_cheap_gas_leaves_its_compressor_alone():
    run = live(LEAKY, NO_HOT_WATER, {"models.boiler": {"fuel_price_per_kwh": 0.03}}, days=2)
    assert run.kwh("boiler.space_kw") > 100
    assert starts(run) == 0
    assert run.discomfort_kh < 0.3


def test_a_correction_does_not_overshoot_where_the_emitter_has_no_lag():
    direct = {"models.heat_pump": None, "models.backup_heater.capacity_kw": 12}
    direct |= {"models.building.emitter": "air", "agents.occupants.setback_k": 3}
    run = live(LEAKY, NO_HOT_WATER, direct, {"agents.mpc.preheat_k": 0}, days=7)
    assert run["building.air_temperature_c"][run["backup_heater.space_kw"] > 0].max() < 21


def test_real_surplus_paces_a_heat_pump_that_was_planned_on_the_sun():
    sunny = {"models.pv": {"peak_kw": 6}, "models.building.emitter": "floor", "tariff.sell": 0}
    right, wrong = (
        live(
            LEAKY, NO_HOT_WATER, sunny, {"agents.mpc.sunshine_error": e}, start="2025-03-03", days=5
        )
        for e in (0, 0.3)
    )
    assert wrong.bill < 1.03 * right.bill


@pytest.mark.parametrize(("stated", "hours"), [(None, range(7)), ("15:00", range(15, 21))])
def test_a_plan_disinfects_on_cheap_heat_unless_a_time_is_stated(stated, hours):
    time = {"agents.thermal_manager.legionella_time": stated}
    run = live(only("heat_pump", "hot_water_tank", "occupants"), CHEAP_NIGHTS, time, days=8)
    ((when, cycle),) = run.sent("legionella_cycle")
    assert cycle.reached
    assert when.hour in hours


@pytest.mark.parametrize("step", ["15min", "1h"])
def test_a_long_step_does_not_make_the_room_swing(step):
    changes = {
        "time.step": step,
        "agents.mpc.interval": "6h",
        "models.building.emitter": "fan_coil",
    }
    run = live(LEAKY, NO_HOT_WATER, NO_SETBACK, changes, days=4)
    room_c = run["building.air_temperature_c"]
    assert room_c[len(room_c) // 4 :].min() > 19.7
    assert np.abs(np.diff(room_c)).max() < 1
