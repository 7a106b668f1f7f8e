"""The search for tuned rules, and the cost by which it goes."""

import pytest

import cosim
from cosim.score import tuning
from cosim.score.candidates import choices
from cosim.score.valuation import Valuation
from support.house import periods
from support.scores import RULES, battery, metered, trace


def tuned(scenario):
    scenario = cosim.load(scenario)
    rules = trace(scenario)
    valuation = Valuation.of(rules)
    found = tuning.tune(scenario, rules, valuation, None, lambda *_: None)
    return found, valuation.cost(trace(scenario, found.changes).result)


def commuter(tariff, days=2, **models):
    trips = {"trips": [{"away": "19:00-23:00", "energy_kwh": 8}], "target_kwh": 38}
    car = {"ev": {"initial_kwh": 30, "charge_efficiency": 1, "min_charge_kw": 0}}
    return metered(tariff, car | models, days, load_kw=0, ev=trips)


def test_the_timer_and_the_jobs_go_to_the_scenario_s_own_cheap_hours():
    scenario = commuter({"buy": periods(0.3, h13_16=0.1), "sell": 0})
    job = {"power_kw": 1, "duration": "2h", "window": "06:00-22:00"}
    scenario["agents"] |= {"appliances": {}}
    scenario["agents"]["occupants"]["appliances"] = {"dryer": job}
    assert tuned(scenario)[1] == pytest.approx(2 * (8 + 2) * 0.1)


def test_a_long_run_is_searched_on_sample_weeks():
    found, cost = tuned(commuter({"buy": periods(0.3, h13_16=0.1), "sell": 0}, days=63))
    assert found.is_sampled
    assert cost == pytest.approx(63 * 8 * 0.1)


def test_a_battery_whose_wear_outweighs_its_gain_is_left_idle():
    models = battery(wear_per_kwh=0.2) | {"pv": {"peak_kw": 8}}
    scenario = metered({"buy": 0.3, "sell": 0.2}, models, start="2025-06-02")
    found, _ = tuned(scenario | {"weather": {"sample": "greensboro"}})
    assert found.changes == {"models.battery.charge_kw": 0}


def test_a_cheaper_setting_that_leaves_the_car_short_is_refused(monkeypatch):
    weak = {"models.ev.charge_kw": 0.2, "models.ev.min_charge_kw": 0}
    scenario = commuter({"buy": periods(0.3, h00_02=2.0), "sell": 0})
    monkeypatch.setattr(tuning, "choices", lambda *_: [[weak, {"models.ev.charge_kw": -1}]])
    found, cost = tuned(scenario)
    assert Valuation.of(trace(scenario)).cost(trace(scenario, weak).result) < cost
    assert found.changes == {}


def test_no_candidate_touches_the_rooms_set_points_or_margins():
    scenario = cosim.load("house", RULES | {"time.days": 1})
    changes = [each for choice in choices(scenario, trace(scenario)) for each in choice]
    keys = {key.rpartition(".")[2] for each in changes for key in each}
    assert {"timer", "usual_start", "hot_water_hours", "heating_curve", "charge_kw"} <= keys
    assert keys.isdisjoint({"heating_c", "cooling_c", "setback_k", "margin_k", "hysteresis_k"})


@pytest.mark.parametrize("initial_kwh", [0, 3, 6])
def test_at_one_price_the_cost_does_not_depend_on_what_was_in_store(initial_kwh):
    cells = battery(initial_kwh=initial_kwh, discharge_efficiency=0.9, wear_per_kwh=0.03)
    run = trace(metered({"buy": 0.3, "sell": 0}, cells))
    assert Valuation.of(run).cost(run.result) == pytest.approx(48 * 0.3)


@pytest.mark.parametrize(("start", "sign"), [("2025-01-10", 1), ("2025-07-20", -1)])
def test_heat_in_the_building_is_an_asset_in_winter_and_a_burden_in_summer(start, sign):
    keys = {"time.start": start, "time.days": 3, "models.building.initial_temperature_c": 20}
    keys |= {"agents.occupants.cooling_c": 23, "tariff.buy": 0.3}
    value = Valuation.of(trace("house", RULES | keys)).per_kwh["building"]
    assert 0.3 / 12 < sign * value < 0.3 / 2


HYBRID = RULES | {"time.days": 1, "models.backup_heater": None, "models.boiler": {}}


@pytest.mark.parametrize(
    ("changes", "is_tried"),
    [
        (HYBRID, True),
        (HYBRID | {"agents.electric_manager": None}, False),
        (HYBRID | {"models.boiler": None, "models.backup_heater": {}}, False),
    ],
    ids=["hybrid", "no electric manager", "electric heater"],
)
def test_the_boiler_is_tried_first_in_a_hybrid_that_allows_it(changes, is_tried):
    scenario = cosim.load("house", changes)
    tried = [each for choice in choices(scenario, trace(scenario)) for each in choice]
    boiler_first = {"agents.thermal_manager.surplus_only": True}
    assert (boiler_first in tried) == is_tried
    assert (boiler_first | {"agents.thermal_manager.hot_water_hours": None} in tried) == is_tried


@pytest.mark.parametrize(("days", "allowed_kh"), [(7, 0.5), (30, 0.5), (90, 1.5)])
def test_a_short_run_gets_the_tolerance_of_a_month(days, allowed_kh):
    own = {"hours": 24 * days, "discomfort_kh": 2.0}
    assert not tuning.shortfalls({"discomfort_kh": 1.99 + allowed_kh}, own)
    assert tuning.shortfalls({"discomfort_kh": 2.01 + allowed_kh}, own) == ["discomfort_kh"]
