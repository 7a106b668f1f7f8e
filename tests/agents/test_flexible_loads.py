"""Split jobs, habits, unbroken charging and vehicle-to-home, under each scheduler."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cosim
from support.house import FORESIGHT, RULES, live, only, periods, spells, steady_load

LINEAR = FORESIGHT | {"agents.mpc.ends_with_run": True}
SWARM = LINEAR | {
    "agents.mpc.scheduler": "swarm",
    "agents.mpc.interval": "24h",
    "agents.mpc.swarm": {"particles": 100, "iterations": 15},
}
SCHEDULERS = pytest.mark.parametrize(
    "scheduler", [LINEAR, LINEAR | {"agents.mpc.exact": True}, SWARM], ids=["lp", "exact", "swarm"]
)
DIPS = {"tariff.buy": periods(0.4, h02_03=0.1, h05_06=0.12, h09_10=0.14, h10_11=0.2, h11_12=0.3)}


def job(**keys):
    pump = {"power_kw": 2, "duration": "3h", "window": "00:00-14:00"} | keys
    jobs = {"dishwasher": None, "washing_machine": None, "pump": pump}
    return only("occupants") | {
        "agents.occupants.plug_kwh_per_year": 0,
        "agents.occupants.appliances": jobs,
    }


def car(**driver):
    """It needs 12 kWh by 14:00, which is three hours of its lossless charger."""
    model = {"initial_kwh": 20, "charge_kw": 4, "charge_efficiency": 1, "taper_share": 1}
    return only("ev") | {
        "models.ev": model | {"max_kwh": 32},
        "agents.ev": {"trips": [{"away": "14:00-00:00"}], "target_kwh": 32, "return_spread": "0s"}
        | driver,
        "agents.electric_manager.charger_margin": 0,
    }


def hours_on(power_kw):
    return sorted({int(step) // 12 for step in np.flatnonzero(power_kw > 1e-6)})


@SCHEDULERS
@pytest.mark.parametrize(
    ("keys", "hours", "bill"),
    [
        ({}, [9, 10, 11], 2 * (0.14 + 0.2 + 0.3)),
        ({"splittable": True}, [2, 5, 9], 2 * (0.1 + 0.12 + 0.14)),
        ({"splittable": True, "duration": "200min"}, [2, 5, 9, 10], 0.72 + 2 * 0.2 / 3),
        ({"duration": "25min"}, [2], 2 * 0.1 * 25 / 60),
    ],
)
def test_a_job_takes_the_cheapest_hours_that_its_kind_allows(scheduler, keys, hours, bill):
    day = live(job(**keys), DIPS, scheduler)
    assert hours_on(day["appliances.power_kw"]) == hours
    assert day.bill == pytest.approx(bill)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    minutes=st.integers(1, 600),
    opens=st.integers(0, 59),
    splittable=st.booleans(),
    prices=st.lists(st.integers(5, 50), min_size=12, max_size=12),
    horizon=st.sampled_from(["3h", "24h"]),
)
def test_any_job_gets_its_energy_inside_its_window(minutes, opens, splittable, prices, horizon):
    keys = job(duration=f"{minutes}min", window=f"01:{opens:02}-12:20", splittable=splittable)
    buy = periods(0.01, **{f"h{h:02}_{h + 1:02}": p / 100 for h, p in enumerate(prices)})
    day = live(keys, {"tariff.buy": buy, "tariff.sell": 0, "agents.mpc.horizon": horizon})
    power_kw = day["appliances.power_kw"]
    assert day.kwh("appliances.power_kw") == pytest.approx(2 * minutes / 60)
    assert power_kw.max() <= 2 + 1e-9
    assert not power_kw[: 12 + opens // 5].any()
    assert not power_kw[day.row("2025-01-06 12:20") :].any()
    assert splittable or len(spells(power_kw > 0)) == 1


@pytest.mark.parametrize("splittable", [False, True])
def test_with_no_plan_a_job_starts_at_its_usual_time_even_after_midnight(splittable):
    keys = job(window="20:00-07:00", usual_start="02:00", splittable=splittable)
    assert hours_on(live(keys, RULES, days=2)["appliances.power_kw"]) == [26, 27, 28]


def test_a_usual_start_from_which_the_job_overruns_its_window_is_refused():
    with pytest.raises(cosim.InputError, match="usual_start"):
        live(job(usual_start="11:30"))


@SCHEDULERS
@pytest.mark.parametrize(
    ("driver", "hours"),
    [
        ({}, [2, 5, 9]),
        ({"unbroken": True}, [9, 10, 11]),
        ({"unbroken": True, "forbidden_hours": ["03:00-05:00", "06:00-09:00"]}, [2, 5, 9]),
        ({"unbroken": True, "forbidden_hours": ["06:00-09:00"]}, [5, 9, 10]),
    ],
)
def test_unbroken_charging_pauses_only_for_forbidden_hours(scheduler, driver, hours):
    day = live(car(**driver), DIPS, scheduler)
    assert hours_on(day["ev.power_kw"]) == hours
    assert day.messages("ev_departed")[0].energy_kwh == pytest.approx(32)


@SCHEDULERS
def test_unbroken_charging_that_cannot_meet_its_target_starts_at_once(scheduler):
    day = live(car(unbroken=True, forbidden_hours=["02:00-14:00"]), DIPS, scheduler)
    assert day.messages("ev_departed")[0].shortfall_kwh == pytest.approx(4)
    assert day.messages("plan")[0].missed == {"ev target, kWh": pytest.approx(4)}


@pytest.mark.parametrize(
    ("driver", "hours"),
    [
        ({"timer": "04:00-09:00"}, [4, 5, 6]),
        ({"timer": "04:00-06:00"}, [4, 5, 13]),
        ({"timer": "04:00-06:00", "unbroken": True}, [4, 5, 6]),
    ],
)
def test_with_no_plan_the_car_keeps_to_its_timer_as_far_as_its_target_allows(driver, hours):
    assert hours_on(live(car(**driver), RULES)["ev.power_kw"]) == hours


def test_a_car_with_no_trip_is_ready_by_the_stated_time_and_stays_plugged_in():
    day = live(car(trips=[], ready_by="07:00"), DIPS, FORESIGHT, days=2)
    assert hours_on(day["ev.power_kw"]) == [0, 2, 5]
    assert [f"{time:%d %H:%M}" for time, _ in day.sent("ev_departed")] == ["06 07:00", "07 07:00"]
    assert (day["ev.plugged_share"] == 1).all()


@pytest.mark.parametrize(("peak_price", "given_kwh"), [(0.5, 6.0), (0.17, 0.0)])
def test_the_car_feeds_the_house_only_when_the_spread_beats_losses_and_wear(peak_price, given_kwh):
    """A kWh from the car costs 0.10 / 0.9² + 0.05 = 0.173. The peak is 3 h of a 2 kW load."""
    model = {"initial_kwh": 40, "discharge_kw": 5, "wear_per_kwh": 0.05, "min_charge_kw": 0}
    driver = {"trips": [{"away": "14:00-00:00"}], "target_kwh": 40, "return_spread": "0s"}
    keys = {"models.ev": model, "agents.ev": driver, "tariff.buy": periods(0.1, h03_06=peak_price)}
    day = live(only("ev", "occupants"), steady_load(2), keys, LINEAR)
    assert -day["ev.power_kw"].clip(max=0).sum() / 12 == pytest.approx(given_kwh, abs=1e-3)
    assert day.messages("ev_departed")[0].shortfall_kwh == pytest.approx(0, abs=1e-3)
    bill = 0.1 * (42 + given_kwh / 0.81) + peak_price * (6 - given_kwh)
    assert day.bill == pytest.approx(bill, abs=1e-3)


def test_the_swarm_runs_the_whole_house_and_repeats_itself():
    keys = {"agents.mpc.scheduler": "swarm", "agents.mpc.swarm": {"particles": 8, "iterations": 3}}
    first, second = live(keys), live(keys)
    assert np.array_equal(first["grid.power_kw"], second["grid.power_kw"])
    assert first.messages("ev_departed")[0].shortfall_kwh == 0
    assert first.discomfort_kh < 1
    assert not first.messages("fallback")


def test_without_pymoo_the_swarm_says_what_to_install(monkeypatch):
    monkeypatch.setattr("cosim.agents.mpc.swarm.find_spec", lambda name: None)
    with pytest.raises(cosim.InputError, match=r"zeb-cosim\[pymoo\]"):
        live(SWARM)


def test_jobs_run_before_1970_too():
    run = live(only("occupants"), RULES, start="1965-03-01", days=2)
    assert run.kwh("appliances.power_kw") == pytest.approx(2 * 0.55 * 2 + 0.5 * 2)
