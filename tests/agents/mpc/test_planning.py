"""Situations in which planners are known to go wrong."""

import numpy as np
import pytest

from cosim.planning import NoSolution, Problem
from support.house import FORESIGHT, RULES, THERMAL, live, only, periods, spells, steady_load

LOSSLESS_CAR = {
    "models.ev": {"charge_kw": 7, "charge_efficiency": 1, "taper_share": 1, "initial_kwh": 10},
    "agents.ev": {"return_spread": "0min", "energy_spread": 0},
}
QUIET_BATTERY = {"models.battery.standby_kw": 0, "models.battery.ageing": False}


@pytest.mark.parametrize("initial_kwh", [0.5, 9.8])
def test_a_battery_outside_its_band_is_planned_from_where_it_is_and_returns(initial_kwh):
    battery = {"initial_kwh": initial_kwh, "min_kwh": 2, "max_kwh": 8, "charge_kw": 1}
    run = live(only("battery", "occupants"), {"models.battery": battery | {"discharge_kw": 1}})
    first = run.messages("plan")[0]
    power_kw, energy_kwh = first.row("battery.power_kw")[0], first.row("battery.energy_kwh")[0]
    stored_kwh = power_kw * 0.95 if power_kw > 0 else power_kw / 0.95
    assert energy_kwh == pytest.approx(initial_kwh + stored_kwh, abs=1e-4)
    assert "battery band, kWh" in first.missed
    settled_kwh = run["battery.energy_kwh"][4 * 12 :]
    assert settled_kwh.min() > 1.99
    assert settled_kwh.max() < 8.01
    assert not run.messages("fallback")


def test_too_small_a_heat_pump_runs_flat_out_and_the_missed_comfort_is_reported():
    frost = {"mean_temperature_c": [-15] * 12, "ghi_kwh_m2_day": [0.3] * 12}
    run = live(
        only("building", "heat_pump", "occupants"),
        {
            "weather": {"synthetic": frost | {"daily_range_k": [0] * 12}},
            "site": {"latitude": 52, "longitude": 5},
            "models.heat_pump.capacity_kw": 2,
            "models.building.initial_temperature_c": 17,
        },
    )
    assert run["heat_pump.modulation"][1:].min() > 0.99
    assert run.messages("plan")[0].missed["comfort, K·h"] > 24
    assert not run.messages("fallback")


def test_an_unreachable_target_gets_full_power_and_leaves_the_heating_alone():
    trip = {"agents.ev.trips": [{"away": "02:00-23:00"}], "agents.ev.target_kwh": 50}
    run = live(only(*THERMAL, "ev", "occupants"), LOSSLESS_CAR, trip)
    without = live(only(*THERMAL, "occupants"))
    (departure,) = run.messages("ev_departed")
    assert departure.energy_kwh == pytest.approx(10 + 14)
    assert departure.shortfall_kwh == pytest.approx(26)
    assert run.messages("plan")[0].missed["ev target, kWh"] == pytest.approx(26, abs=1e-3)
    assert run.kwh("heat_pump.heat_kw") == pytest.approx(without.kwh("heat_pump.heat_kw"), rel=0.02)


def test_the_target_is_met_with_a_charger_weaker_than_its_rating(tmp_path):
    (tmp_path / "weak.py").write_text(
        "from cosim.fmus.ev import Ev\n"
        "class Weak(Ev):\n"
        "    def step(self, dt):\n"
        "        self.setpoint_kw = min(self.setpoint_kw, 6.3)\n"
        "        Ev.step(self, dt)\n"
    )
    run = live(
        only("ev"),
        LOSSLESS_CAR,
        {
            "models.ev.type": f"{tmp_path}/weak.py:Weak",
            "agents.ev.trips": [{"away": "07:10-23:00"}],
            "agents.ev.target_kwh": 30,
            "tariff.buy": periods(0.4, h04_08=0.1),
        },
    )
    ((when, departure),) = run.sent("ev_departed")
    assert run["ev.power_kw"].max() == pytest.approx(6.3)
    assert (when.hour, when.minute, departure.shortfall_kwh) == (7, 10, 0)
    assert run["ev.power_kw"][: 3 * 12].sum() == 0  # it still waits for the cheap hours


def test_stores_are_not_dumped_at_the_end_of_the_horizon():
    run = live(
        only("battery", "heat_pump", "hot_water_tank"),
        QUIET_BATTERY,
        {"tariff": {"buy": 0.30, "sell": 0.08}, "models.battery.initial_kwh": 8},
    )
    for plan in run.messages("plan"):
        assert min(plan.row("grid.power_kw")) >= 0
        assert plan.row("hot_water_tank.temperature_c")[-1] >= 40
    assert run["battery.energy_kwh"][-1] > 7  # only the heat pump has drawn on it


@pytest.mark.parametrize("control", [{}, RULES])
def test_a_negative_export_price_curtails_in_place_of_exporting(control):
    full = {"tariff": {"buy": 0.3, "sell": -0.05}, "models.battery.initial_kwh": 10}
    run = live(only("pv", "battery"), QUIET_BATTERY, full, control, start="2025-06-02")
    free = live(only("pv"), RULES, start="2025-06-02")
    assert run["grid.power_kw"].min() > -1e-9
    assert free["pv.power_kw"].max() > 4
    assert run["pv.power_kw"] + run["pv.curtailed_kw"] == pytest.approx(free["pv.power_kw"])


def test_a_paid_import_never_makes_a_full_battery_charge_and_discharge_at_once():
    paid = {"tariff.buy": periods(0.3, h00_03=-0.2), "models.battery.initial_kwh": 10}
    run = live(only("battery", "occupants"), QUIET_BATTERY, steady_load(0.5), FORESIGHT, paid)
    before_kwh = np.append(10, run["battery.energy_kwh"][11::12])
    for hour, plan in enumerate(run.messages("plan")):
        power_kw = np.array(plan.row("battery.power_kw"))
        stored_kwh = np.where(power_kw > 0, power_kw * 0.95, power_kw / 0.95)
        planned_kwh = plan.row("battery.energy_kwh")
        assert planned_kwh == pytest.approx(before_kwh[hour] + stored_kwh.cumsum(), abs=1e-3)
        assert before_kwh[hour + 1] == pytest.approx(planned_kwh[0], abs=0.02)


def test_selling_dearer_than_buying_gives_a_finite_plan_that_the_battery_can_carry_out():
    run = live(only("battery"), {"tariff": {"buy": 0.2, "sell": periods(0.05, h12_13=0.6)}})
    plan = run.messages("plan")[0]
    assert plan.row("grid.power_kw") == pytest.approx(plan.row("battery.power_kw"), abs=1e-5)
    assert plan.row("grid.power_kw")[12] == pytest.approx(-5)
    assert run["grid.power_kw"][12 * 12 : 13 * 12].mean() == pytest.approx(-5, abs=0.01)


@pytest.mark.parametrize(("day_price", "cycles"), [(0.26, False), (0.29, True)])
def test_the_battery_cycles_only_if_the_spread_pays_for_losses_and_wear(day_price, cycles):
    # 0.20 / 0.95² + 0.05 = 0.272 breaks even.
    battery = {"models.battery.initial_kwh": 1, "models.battery.wear_per_kwh": 0.05}
    tariff = {"tariff.buy": periods(day_price, h00_06=0.2)}
    run = live(only("battery", "occupants"), steady_load(1), FORESIGHT, battery, tariff)
    assert (run["battery.power_kw"].max() > 0.01) == cycles


def test_a_job_that_has_started_runs_on_when_cheaper_hours_come_into_view():
    job = {"washer": {"power_kw": 2, "duration": "2h", "window": "08:00-18:00"}}
    run = live(
        only("occupants"),
        {"agents.occupants.appliances": job | {"dishwasher": None, "washing_machine": None}},
        {"agents.mpc.horizon": "2h", "tariff.buy": periods(0.05, h08_09=0.1, h09_10=0.9)},
    )
    running = run["appliances.power_kw"] > 0
    assert len(run.messages("appliance_started")) == 1
    assert spells(running).tolist() == [24]
    assert not running[: 8 * 12].any()
    assert not running[18 * 12 :].any()


@pytest.mark.parametrize("control", [{"agents.mpc.interval": "15min"}, RULES])
def test_minimum_on_and_off_times_hold_across_replans(control):
    times = {"agents.heat_pump_controller": {"min_on": "40min", "min_off": "25min"}}
    run = live(times, control, start="2025-02-10", days=7)
    is_on = run["heat_pump.heat_kw"] + run["heat_pump.cooling_kw"] > 0
    assert len(spells(is_on)) >= 4
    assert spells(is_on)[:-1].min() >= 8
    assert spells(~is_on)[1:-1].min() >= 5


def test_the_rules_take_over_while_the_solver_fails_and_the_next_solve_works(monkeypatch):
    solve, calls = Problem.solve, []

    def failing_at_first(problem, start):
        calls.append(problem)
        if len(calls) <= 3:
            raise NoSolution("out of order")
        solve(problem, start)

    monkeypatch.setattr(Problem, "solve", failing_at_first)
    run, rules = live(), live(RULES)
    assert [when.hour for when, _ in run.sent("fallback")] == [0, 1, 2]
    assert run.sent("plan")[0][0].hour == 3
    assert np.array_equal(run["grid.power_kw"][:36], rules["grid.power_kw"][:36])


def test_a_solver_that_never_finishes_leaves_the_house_on_its_rules():
    run = live({"agents.mpc.iteration_limit": 0})
    assert len(run.messages("fallback")) >= 24
    assert np.array_equal(run["grid.power_kw"], live(RULES)["grid.power_kw"])


def test_the_solvers_limit_counts_for_each_solve_and_not_for_all_together():
    assert not live({"agents.mpc.iteration_limit": 600}, days=6).messages("fallback")


def test_a_flat_tariff_with_its_many_ties_gives_the_same_run_twice():
    first, second = (live({"tariff.buy": 0.3}, days=2) for _ in range(2))
    assert all(np.array_equal(first[name], second[name]) for name in first.signals)


SUNNY_DAY_AT_HOME = {
    "agents.ev": {"trips": [{"days": "wed", "away": "10:00-11:00"}], "target_kwh": 30},
    "tariff.buy": periods(0.3, h00_06=0.15),
}


@pytest.mark.parametrize("max_kwh", [57, 60])
def test_spare_sun_fills_the_car_past_its_taper_and_up_to_its_ceiling(max_kwh):
    car = {"models.ev": {"initial_kwh": 50, "taper_share": 0.9, "max_kwh": max_kwh}}
    run = live(only("pv", "ev"), SUNNY_DAY_AT_HOME, car, FORESIGHT, start="2025-06-16")
    assert run["ev.energy_kwh"][-1] == pytest.approx(max_kwh, abs=0.2)
    assert run.kwh("pv.power_kw") > run.kwh("ev.power_kw")


def test_a_charge_planned_from_the_sun_waits_when_the_sun_falls_short():
    car = {"models.ev": {"initial_kwh": 30}, "agents.mpc.sunshine_error": 2}
    run = live(only("pv", "ev"), SUNNY_DAY_AT_HOME, car, start="2025-06-16")
    before_kw = np.append(0.0, run["pv.power_kw"][:-1])
    assert run.kwh("ev.power_kw") > 5
    assert (run["ev.power_kw"] <= before_kw + 1e-9).all()


def test_a_car_that_will_charge_at_night_buys_nothing_in_the_evening():
    run = live(only("pv", "ev"), {"agents.mpc.sunshine_error": 2}, start="2025-06-16", days=4)
    before_kw, is_dear = np.append(0.0, run["pv.power_kw"][:-1]), run["tariff.buy_per_kwh"] > 0.4
    assert run["ev.power_kw"][is_dear].sum() > 0
    assert (run["ev.power_kw"] <= before_kw + 1e-9)[is_dear].all()


def test_a_car_with_no_later_chance_keeps_up_with_its_plan_and_need_not_rush():
    changes = {
        "models.pv.peak_kw": 4,
        "models.battery": None,
        "tariff.peak_per_kw": 10,
        "agents.ev.trips": [{"away": "17:00-22:00", "energy_kwh": 12}],
    }
    run = live(changes, start="2025-06-03", days=6)
    assert run["grid.power_kw"].max() < 7.4 / 2
    assert not any(departure.shortfall_kwh for departure in run.messages("ev_departed"))
