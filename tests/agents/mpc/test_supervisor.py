import numpy as np
import pytest

from cosim.time import HOUR
from support.house import FORESIGHT, RULES, live, only, periods, steady_load

OUTDOORS = "weather.air_temperature_c"


def foretold(run, name):
    """One row for each plan made on the hour."""
    plans = [plan for when, plan in run.sent("plan") if when.minute == when.second == 0]
    return np.array([plan.forecast[plan.forecast_names.index(name)] for plan in plans])


def errors_k(method, days):
    """Of the outdoor temperature, by plan and lead time."""
    run = live(
        only("heat_pump", "hot_water_tank"),
        {"agents.mpc.forecast": method, "time.step": "1h"},
        days=days,
    )
    truth_c = np.lib.stride_tricks.sliding_window_view(run[OUTDOORS], 24)
    return foretold(run, OUTDOORS)[: len(truth_c)] - truth_c, truth_c


def test_a_perfect_forecast_is_the_truth_and_persistence_is_yesterday():
    assert np.abs(errors_k("perfect", 2)[0]).max() < 1e-5
    error_k, truth_c = errors_k("persistence", 3)
    assert (error_k + truth_c)[24:] == pytest.approx(truth_c[:-24], abs=1e-5)


def test_a_noisy_forecasts_error_grows_with_lead_time_and_is_autocorrelated():
    error_k, _ = errors_k("noisy", 40)
    size_k = np.sqrt(np.mean(error_k**2, axis=0))
    assert size_k[0] < size_k[5] < size_k[23]
    assert size_k[23] == pytest.approx(1.5, rel=0.2)
    assert 0.6 < size_k[0] < 1.3  # BOPTEST's low and medium levels are 0.6 and 1.2 K
    assert np.corrcoef(error_k[:, 22], error_k[:, 23])[0, 1] == pytest.approx(0.846, abs=0.06)


def test_the_occupants_future_is_seen_only_when_told():
    blind, told = (live(only("occupants"), change, days=2) for change in ({}, FORESIGHT))
    truth_kw = told["occupants.plug_kw"].reshape(-1, 12).mean(axis=1)[24:]
    assert foretold(told, "other.load_kw")[24] == pytest.approx(truth_kw, abs=1e-5)
    assert np.abs(foretold(blind, "other.load_kw")[24] - truth_kw).max() > 0.05
    assert not blind.messages("foresight")


def test_the_first_plan_already_knows_the_households_habits():
    run = live(only("occupants"), {"agents.occupants.presence": "fixed"})
    first_kw = foretold(run, "occupants.hot_water_kw")[0]
    assert first_kw == pytest.approx(run["occupants.hot_water_kw"].reshape(24, 12).mean(1), rel=0.1)


def test_it_replans_when_the_car_arrives_and_when_a_job_is_requested():
    reasons = {plan.reason: when for when, plan in live().sent("plan")}
    assert reasons["ev arrived"].hour in (16, 17, 18)
    assert reasons["dishwasher 2025-01-06 was requested"].hour == 20


def test_interval_and_horizon_can_be_set():
    run = live(only("battery"), {"agents.mpc": {"interval": "6h", "horizon": "36h"}})
    assert [when.hour for when, _ in run.sent("plan")] == [0, 6, 12, 18]
    assert {plan.times[-1] - plan.times[0] for plan in run.messages("plan")} == {36 * HOUR}


@pytest.mark.parametrize(
    ("objective", "charging_hours"), [("cost", {1, 2}), ("co2", {4, 5}), ("grid_import", set())]
)
def test_each_objective_charges_the_battery_when_it_should(objective, charging_hours):
    run = live(
        only("battery", "occupants"),
        steady_load(1),
        FORESIGHT,
        {
            "agents.mpc.objective": objective,
            "models.battery.initial_kwh": 1,
            "tariff.buy": periods(0.4, h01_03=0.1),
            "tariff.co2_kg_per_kwh": periods(0.5, h04_06=0.1),
        },
    )
    assert set(np.flatnonzero(run["battery.power_kw"] > 0.01) // 12) == charging_hours


def test_the_exact_solve_gives_the_bill_of_the_quick_one():
    bills = [
        live(only("battery", "pv", "occupants"), FORESIGHT, {"agents.mpc.exact": exact}).bill
        for exact in (False, True)
    ]
    assert bills[0] == pytest.approx(bills[1], abs=0.02)


@pytest.mark.parametrize("start", ["2025-01-13", "2025-07-14"])
def test_planning_is_cheaper_than_the_rules_at_no_loss_of_service(start):
    planned, ruled = (live(control, start=start, days=14) for control in ({}, RULES))
    assert planned.bill < ruled.bill - 0.15 * abs(ruled.bill)
    assert planned.discomfort_kh <= ruled.discomfort_kh + 0.01
    assert planned.kwh("hot_water_tank.unmet_kw") < 0.01 * planned.kwh("occupants.hot_water_kw")
    assert not any(departure.shortfall_kwh for departure in planned.messages("ev_departed"))
    assert not planned.messages("fallback")
