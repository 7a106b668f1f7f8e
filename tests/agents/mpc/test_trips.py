"""The car's later stays and its taper, in the plan."""

import numpy as np
import pytest

from support.house import RULES, live, only, periods

CAR = {"charge_kw": 7, "charge_efficiency": 1, "taper_share": 1, "initial_kwh": 20}
TWO_TRIPS = [{"away": "07:00-17:00", "energy_kwh": 8}, {"away": "19:00-21:00", "energy_kwh": 3}]
CHEAP_NIGHT = {"tariff.buy": periods(0.4, h00_06=0.1)}


def drive(driver, *changes, car=None, **keys):
    usual = {"trips": TWO_TRIPS, "target_kwh": 30, "return_spread": "0min", "energy_spread": 0}
    own = {"models.ev": CAR | (car or {}), "agents.ev": usual | driver}
    return live(only("ev"), own, CHEAP_NIGHT, *changes, **keys)


def shortfall_kwh(run):
    return sum(departure.shortfall_kwh for departure in run.messages("ev_departed"))


def test_the_night_buys_for_the_evenings_trip_too():
    run = drive({}, days=2)
    assert [d.energy_kwh for d in run.messages("ev_departed")] == pytest.approx([38, 30] * 2)
    assert run.bill == pytest.approx(0.1 * (18 + 11))


def test_a_stay_that_is_closed_to_charging_is_provided_for():
    run = drive({"forbidden_hours": ["16:00-20:00"]}, {"tariff.buy": 0.3})
    assert shortfall_kwh(run) == 0


def test_a_target_just_past_the_horizon_is_provided_for():
    # At 06:00 the plan ends at 18:00, and the stay from then on is too short for the day's trip.
    trips = [{"away": "07:00-18:30", "energy_kwh": 15}, TWO_TRIPS[1]]
    run = drive({"trips": trips}, {"agents.mpc.horizon": "12h"})
    assert shortfall_kwh(run) == 0


@pytest.mark.parametrize("unbroken", [False, True])
def test_while_the_car_is_away_the_plan_holds_its_next_charge(unbroken):
    run = drive({"trips": TWO_TRIPS[:1], "unbroken": unbroken})
    at_noon = next(plan for when, plan in run.sent("plan") if when.hour == 12)
    power_kw = at_noon.row("ev.power_kw")
    assert sum(power_kw[12:18]) == pytest.approx(8, abs=0.12)  # a step at the least power
    assert sum(power_kw) == pytest.approx(sum(power_kw[12:18]))


def test_no_plan_knows_how_the_trip_will_really_go():
    spreads = {"return_spread": "30min", "energy_spread": 0.3}
    runs = [drive(spreads, {"seed": seed}) for seed in (1, 2)]
    first, second = ([p.planned for when, p in r.sent("plan") if when.hour < 15] for r in runs)
    assert np.array_equal(first, second)
    assert abs(np.subtract(*(run["ev.energy_kwh"][15 * 12] for run in runs))) > 0.1


def test_the_car_can_take_what_is_planned_in_its_taper():
    car = {"taper_share": 0.7, "initial_kwh": 40}
    driver = {"trips": [{"away": "12:00-13:00"}], "target_kwh": 59}
    tariff = {"tariff.buy": periods(0.2, h08_11=0.1), "agents.electric_manager.charger_margin": 0}
    run = drive(driver, tariff, car=car)
    plan = run.messages("plan")[0]
    power_kw, energy_kwh = (np.array(plan.row(f"ev.{n}")[:12]) for n in ("power_kw", "energy_kwh"))
    assert (power_kw <= np.interp(energy_kwh, [42, 60], [7, 0.2 * 7]) + 1e-4).all()
    assert energy_kwh[-1] == pytest.approx(59, abs=1e-4)
    assert shortfall_kwh(run) == 0


def test_unbroken_charging_starts_early_enough_for_its_taper():
    # 2 kWh at 7 kW, then 17 of the 22.5 kWh to the asymptote, with a time constant of 22.5 / 7 h.
    hours = 2 / 7 + 22.5 / 7 * np.log(22.5 / 5.5)
    driver = {"trips": [{"away": "20:00-21:00"}], "target_kwh": 59, "unbroken": True}
    run = drive(driver, car={"taper_share": 0.7, "initial_kwh": 40})
    power_kw = np.array(run.messages("plan")[0].row("ev.power_kw"))
    assert power_kw.sum() / power_kw.max() == pytest.approx(hours, abs=1e-3)
    assert (run["ev.power_kw"][: 20 * 12] > 0).sum() / 12 == pytest.approx(hours, abs=0.1)


@pytest.mark.parametrize("seed", range(6))
def test_on_any_schedule_the_plan_leaves_the_car_no_shorter_than_the_rules(seed):
    rng = np.random.default_rng(seed)
    minutes = rng.choice(24 * 12, 6, replace=False).reshape(3, 2) * 5
    clock = [
        [f"{m // 60:02}:{m % 60:02}" for m in (a, (a + b // 4 + 5) % 1440)] for a, b in minutes
    ]
    trips = [{"away": "-".join(pair), "energy_kwh": rng.uniform(1, 12)} for pair in clock]
    driver = {"trips": trips, "return_spread": "40min", "energy_spread": 0.3, "ready_by": "06:30"}
    car = {"taper_share": 0.8, "discharge_kw": 3 * (seed % 2)}
    planned, ruled = (drive(driver, control, car=car, days=2) for control in ({}, RULES))
    assert not planned.messages("fallback")
    assert shortfall_kwh(planned) <= shortfall_kwh(ruled) + 1e-6
