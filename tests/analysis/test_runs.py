"""The indicators of whole runs, against the log itself."""

import json

import numpy as np
import pytest

import cosim
from cosim.analysis.economics import payback_against
from cosim.simulation import summarise
from support.command import cosim as command
from support.house import DEVICES

# Over a month's end and a clock change, so that the last commit has no checkpoint.
SPRING = {"time.start": "2025-03-30", "time.days": 3, "time.timezone": "Europe/Berlin"}
RULES = {"agents.mpc": None, "time.start": "2025-01-31", "time.days": 2}


def rules(changes=()):
    return cosim.load("house", RULES | dict(changes))


def assert_log_agrees(run):
    counted = run.indicators("run").iloc[0].to_dict()
    assert counted == pytest.approx({key: run.summary[key] for key in counted})


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return cosim.run(cosim.load("house", SPRING), tmp_path_factory.mktemp("run"))


def test_the_log_gives_the_summary_and_the_months_add_up(run):
    assert_log_agrees(run)
    months = run.indicators("month")
    assert months["hours"].to_dict() == pytest.approx({"2025-03": 47, "2025-04": 24})
    for key in ("cost_net", "co2_kg", "compressor_starts", "mpc_solves"):
        assert months[key].sum() == pytest.approx(run.summary[key])
    assert run.summary["mpc_heating_error_k"] < run.summary["mpc_heating_naive_error_k"]


@pytest.mark.parametrize(
    ("store", "ins", "outs"),
    [
        (None, "grid.power pv.power", "battery.power ev.power heat_pump.electric appliances.power "
         "backup_heater.electric collector.electric occupants.plug"),
        ("buffer_tank", "heat_pump.buffer collector.buffer", ".supply .preheat .loss"),
        ("hot_water_tank", "heat_pump.hot_water backup_heater.hot_water collector.hot_water "
         "buffer_tank.preheat", ".supply .loss"),
        ("building", "heat_pump.space backup_heater.space buffer_tank.supply .solar_gain "
         ".internal_gain .latent_cooling", "heat_pump.cooling .loss"),
    ],
)  # fmt: skip
def test_energy_is_conserved_in_the_log(run, store, ins, outs):
    def kwh(names):
        full = [f"{store if name[0] == '.' else ''}{name}_kw" for name in names.split()]
        return run.signals[full].sum(axis=1).to_numpy()[1:] / 12

    change = np.diff(run.signals[f"{store}.energy_kwh"]) if store else 0.0
    assert np.abs(kwh(ins) - kwh(outs) - change).sum() < 1e-6 * np.abs(kwh(ins)).sum()


def test_the_flows_balance_and_their_remainders_are_the_logged_ones(run):
    flows, kwh = run.flows(), run.signals.sum() / 12
    into, out = (flows.groupby(end)["kwh"].sum() for end in ("target", "source"))
    assert (into - out).dropna().abs().max() < 1e-5
    others = kwh[["occupants.plug_kw", "appliances.power_kw", "collector.electric_kw"]].sum()
    assert into["other loads"] == pytest.approx(others)
    assert out["grid"] == pytest.approx(run.signals["grid.power_kw"].clip(lower=0).sum() / 12)


def test_a_thinned_log_and_no_log_give_the_same(run, tmp_path):
    scenario = cosim.load("house", SPRING | {"record": {"every": "1h", "signals": ["grid.*"]}})
    thin = cosim.run(scenario, tmp_path)
    assert thin.indicators("month").equals(run.indicators("month"))
    assert summarise(scenario) | {"timing": 0} == run.summary | {"timing": 0}
    with pytest.raises(cosim.InputError, match="thinned"):
        thin.indicators(warm_up="1d")


def test_a_warm_up_is_left_out(tmp_path):
    whole = cosim.run(rules(), tmp_path)
    summary = summarise(rules({"indicators.warm_up": "30h"}))
    assert summary["pv_kwh"] == pytest.approx(whole.signals["pv.power_kw"].iloc[360:].sum() / 12)
    later = whole.indicators("run", warm_up="30h").iloc[0].to_dict()
    assert later == pytest.approx({key: summary[key] for key in later})
    with pytest.raises(cosim.InputError, match="leaves nothing"):
        summarise(rules({"indicators.warm_up": "2d"}))


@pytest.mark.parametrize("device", DEVICES)
def test_any_device_may_go(device, tmp_path):
    run = cosim.run(rules({f"models.{device}": None, "time.days": 1}), tmp_path)
    assert_log_agrees(run)
    assert (run.flows()["kwh"] > 0).all()


@pytest.mark.parametrize("model", ["buffer_tank", "battery", "building"])
def test_a_slower_store_still_balances(model):
    assert summarise(rules({f"models.{model}.step": "35min"}))["balance_error_kwh"] < 1e-6


def test_a_residual_from_an_odd_step_is_put_down_to_that():
    (warning,) = summarise(rules({"models.building.step": "7min"}))["warnings"]
    assert "give models.building a `step` that divides" in warning


def test_a_fork_that_drops_a_device(run, tmp_path):
    words = ("--at", "2025-03-31T13:00", "--out", tmp_path, "--set", "models.battery=null")
    assert command("fork", run.path, *words).status == 0
    assert_log_agrees(cosim.open(tmp_path))


def test_an_incomplete_run_at_the_command_line(tmp_path):
    with cosim.Simulation(rules(), tmp_path) as simulation:
        simulation.advance("30h")
    status, out, err = command("indicators", tmp_path, "--json")
    assert (status, "incomplete" in err) == (0, True)
    assert json.loads(out)["2025"]["hours"] == pytest.approx(30)
    assert command("indicators", tmp_path, "--by", "week").status == 2


def test_costs_follow_the_sizes():
    prices = {"pv": {"per_kw": 1000}, "battery": {"per_kwh": 400}, "buffer_tank": {"per_l": 2}}
    house = rules().data | {"economics": {"years": 10, "discount_rate": 0, "prices": prices}}
    base, bare = summarise(house), summarise(cosim.load(house, {"models.pv": None}))
    assert (base["capital_cost"], bare["capital_cost"]) == pytest.approx((12_000, 5000))
    assert base["life_cycle_cost"] == pytest.approx(12_000 + 10 * base["cost_net"] * 365 / 2)
    saving = bare["cost_per_year"] - base["cost_per_year"]
    assert payback_against(base, bare) == pytest.approx(7000 / saving)


def test_payback_counts_against_the_reference():
    economics = {"prices": {"pv": {"per_kw": 1000}}}
    house = rules({"time.days": 1}).data | {"economics": economics}
    bill = summarise(house)["cost_per_year"]
    economics["reference"] = {"cost_per_year": bill + 800, "capital_cost": 1000}
    assert summarise(house)["payback_years"] == pytest.approx((7000 - 1000) / 800)
    economics["reference"]["cost_per_year"] = bill - 1
    never = summarise(house)
    assert "payback_years" not in never
    assert any("never pays back" in warning for warning in never["warnings"])


def test_prices_in_another_currency_than_the_tariff_earn_a_warning():
    (warning,) = summarise(rules({"tariff.currency": "GBP", "time.days": 1}))["warnings"]
    assert "in EUR and the tariff is in GBP" in warning
    assert "`economics.currency` in GBP" in warning


def test_the_flows_of_wind_and_of_vehicle_to_home(tmp_path):
    changes = {"models.wind_turbine": {}, "models.ev.discharge_kw": 5, "models.battery": None}
    run = cosim.run(cosim.load("house", changes | {"time.days": 2}), tmp_path)
    flows, car_kwh = run.flows(), run.signals["ev.power_kw"] / 12
    into, out = (flows.groupby(end)["kwh"].sum() for end in ("target", "source"))
    assert (into - out).dropna().abs().max() < 1e-5
    assert out["wind"] == pytest.approx(run.signals["wind_turbine.power_kw"].sum() / 12)
    assert out["vehicle to home"] == pytest.approx(-car_kwh.clip(upper=0).sum())
    assert into["EV"] == pytest.approx(car_kwh.clip(lower=0).sum())
    others = ["occupants.plug_kw", "appliances.power_kw", "collector.electric_kw"]
    assert into["other loads"] == pytest.approx(run.signals[others].to_numpy().sum() / 12)
