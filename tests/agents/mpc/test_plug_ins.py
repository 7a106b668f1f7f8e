"""Devices in files of their own: the manual's hydrogen store, a pool pump and a water wheel."""

import re
import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import linprog

import cosim
from support import ROOT
from support.command import cosim as command
from support.house import FORESIGHT, RULES, live, only, periods, steady_load
from support.logs import assert_same_run, stop_after
from support.pages import data_of

PAGE = (ROOT / "docs" / "writing-a-device.md").read_text("utf-8")
HYDROGEN = re.search(r"# hydrogen\.py\n(.*?)```", PAGE, re.DOTALL)[1]
TO_HYDROGEN = 0.7
FROM_HYDROGEN = 0.55

POOL = """
import math
import cosim
from cosim.time import DAY

class PoolBlock:
    def __init__(self, name, context, forecaster):
        self.name = name
        self.start = context.period.start
        self.done = context.signal(f"{name}.done_h")

    def add_to(self, builder):
        problem = builder.problem
        power = problem.variables(0.0, 2.0, builder.sooner)
        into_day = (builder.times[0] - self.start) % DAY
        is_today = builder.times[:-1] < builder.times[0] - into_day + DAY
        left_kwh = max(6.0 - 2.0 * self.done.value, 0.0) if into_day else 6.0
        problem.total(power, builder.hours * is_today, left_kwh, math.inf)
        builder.draw(power)
        builder.show(f"{self.name}.setpoint_kw", power)

class Pool(cosim.Model):
    role = cosim.Role("pool", "Pool pump", commands=("setpoint_kw",), block=PoolBlock)
    setpoint_kw = cosim.Input("Power wanted", default=0.25)
    power_kw = cosim.Output("Power", bus="load")
    done_h = cosim.State("Hours at full power today")
    clock_s = cosim.State("Time of day", hidden=True)

    def step(self, dt):
        if self.clock_s >= 86400.0:
            self.clock_s = 0.0
            self.done_h = 0.0
        self.power_kw = self.setpoint_kw
        self.done_h += self.power_kw / 2.0 * dt / 3600.0
        self.clock_s += dt
"""

WHEEL = """
import numpy as np
import cosim

class WheelBlock:
    def __init__(self, name, context, forecaster):
        self.name = name
        flow = lambda weather: np.full(len(weather["weather.ghi_w_m2"]), 3.0)
        forecaster.request(f"{name}.available_kw", "weather", "none", flow)

    def add_to(self, builder):
        builder.generate(self.name, builder.forecast[f"{self.name}.available_kw"])

class Wheel(cosim.Model):
    role = cosim.Role("wheel", "Water wheel", block=WheelBlock)
    bus_kw = cosim.Input("Net demand", source=cosim.BUS)
    surplus_limit_kw = cosim.Input("Most surplus", default=1e9)
    power_kw = cosim.Output("Power", bus="generation")
    curtailed_kw = cosim.Output("Power not taken")

    def step(self, dt):
        self.power_kw = min(3.0, max(self.bus_kw + self.surplus_limit_kw, 0.0))
        self.curtailed_kw = 3.0 - self.power_kw
"""

DEVICES = {
    "hydrogen": (HYDROGEN, "HydrogenStore"),
    "pool": (POOL, "Pool"),
    "wheel": (WHEEL, "Wheel"),
}
LOAD_OF_1_KW = only("occupants") | steady_load(1) | {"agents.occupants.hot_water_kwh_per_year": 0}
ONE_DAY = FORESIGHT | {"agents.mpc.ends_with_run": True}
CHEAP_NIGHT = {"tariff.buy": periods(0.5, h00_06=0.1)}


@pytest.fixture
def device(tmp_path):
    """Writes a device's file, with one text replaced if need be, and gives its scenario entry."""

    def write(name, old="", new="", **keys):
        text, kind = DEVICES[name]
        assert old in text
        (tmp_path / f"{name}.py").write_text(text.replace(old, new, 1), "utf-8")
        return {f"models.{name}": {"type": f"{tmp_path / name}.py:{kind}", **keys}}

    return write


def house(*changes, days=1):
    overrides = {"time.start": "2025-01-06", "time.days": days}
    for change in changes:
        overrides |= change
    return cosim.load("house", overrides)


def warnings(*changes):
    with cosim.Simulation(house(*changes)) as simulation:
        simulation.advance(1)
        return " ".join(simulation.summary["warnings"])


def hourly(run, name):
    return run[name].reshape(-1, 12).mean(axis=1)


def forecast(plan, name):
    return plan.forecast[plan.forecast_names.index(name)]


@pytest.mark.parametrize(("day_price", "bought_kwh"), [(0.5, 18.0), (0.25, 0.0)])
def test_hydrogen_is_made_at_night_only_if_the_spread_pays(device, day_price, bought_kwh):
    # 0.10 / (0.7 × 0.55) = 0.26 breaks even.
    tariff = {"tariff.buy": periods(day_price, h00_06=0.1)}
    run = live(LOAD_OF_1_KW, ONE_DAY, tariff, device("hydrogen"))
    given_kwh = bought_kwh * TO_HYDROGEN * FROM_HYDROGEN
    planned_kwh = run.messages("plan")[0].row("hydrogen.energy_kwh")
    assert planned_kwh[5] == pytest.approx(bought_kwh * TO_HYDROGEN, abs=1e-4)
    assert run.kwh("hydrogen.electrolyser_kw") == pytest.approx(bought_kwh, abs=1e-3)
    assert run.kwh("hydrogen.fuel_cell_kw") == pytest.approx(given_kwh, abs=1e-3)
    bill = 0.1 * (6 + bought_kwh) + day_price * (18 - given_kwh)
    assert run.bill == pytest.approx(bill, abs=1e-3)


def least_bill(price):
    """Of a 1 kW load, a battery and the hydrogen store. The variables are their four flows."""
    total = np.tri(24)
    battery = np.kron([0.95, -1 / 0.95, 0, 0], total)
    tank = np.kron([0, 0, TO_HYDROGEN, -1 / FROM_HYDROGEN], total)
    drawn = np.kron([1, -1, 1, -1], np.eye(24))
    found = linprog(
        price @ drawn,
        np.vstack([battery, -battery, tank, -tank, -drawn]),
        np.repeat([4, 0, 33.3 / 4, 0, 1], 24),
        bounds=[(0, most_kw) for most_kw in np.repeat([2, 2, 3, 2], 24)],
    )
    return price.sum() + found.fun


def test_beside_a_battery_the_plan_and_the_run_cost_what_an_independent_program_finds(device):
    battery = {"capacity_kwh": 4, "min_kwh": 0, "initial_kwh": 0, "wear_per_kwh": 0}
    changes = {
        "models.battery": battery | {"standby_kw": 0, "ageing": False},
        "tariff": {"buy": periods(0.4, h00_05=0.08, h12_14=0.12, h17_21=0.7), "sell": 0},
    }
    common = only("occupants", "battery") | steady_load(1) | ONE_DAY | changes
    run = live(common, device("hydrogen", tank_kg=0.25))
    price = hourly(run, "tariff.buy_per_kwh")
    plans = run.messages("plan")
    assert price @ plans[0].row("grid.power_kw") == pytest.approx(least_bill(price), abs=1e-3)
    assert run.bill == pytest.approx(least_bill(price), abs=0.01)
    assert run.bill < live(common).bill - 0.5
    for name in ("hydrogen.power_kw", "battery.power_kw"):
        assert hourly(run, name) == pytest.approx([plan.row(name)[0] for plan in plans], abs=0.01)


def test_on_rules_the_store_takes_what_the_battery_leaves_before_any_is_curtailed(device):
    summer = only("pv", "battery", "occupants") | RULES | {"models.grid.export_limit_kw": 0}
    without = live(summer, start="2025-06-16")
    run = live(summer, device("hydrogen"), start="2025-06-16")
    assert run["battery.power_kw"] == pytest.approx(without["battery.power_kw"], abs=1e-9)
    left_kw = without["pv.curtailed_kw"] - without["grid.power_kw"]
    assert run["hydrogen.electrolyser_kw"] == pytest.approx(left_kw.clip(0, 3), abs=1e-9)
    assert run["pv.curtailed_kw"] == pytest.approx((left_kw - 3).clip(0), abs=1e-9)
    assert run.kwh("hydrogen.electrolyser_kw") > 5
    assert (run["electric_manager.surplus_kw"] <= without["electric_manager.surplus_kw"]).all()


def test_a_store_may_extend_its_datasheet(device):
    extended = "import StorageSheet as Base\nclass StorageSheet(Base):\n    bar: float = 30.0\n"
    entry = device("hydrogen", "import StorageSheet\n", extended, initial_share=1)
    assert live(LOAD_OF_1_KW, RULES, entry)["hydrogen.fuel_cell_kw"] == pytest.approx(1.0)


def test_a_battery_allows_for_a_store_that_only_follows_commands(device):
    shown = 'builder.show(f"{self.name}.setpoint_kw", electrolyser, less=fuel_cell)\n        '
    battery = {"models.battery": {"initial_kwh": 1, "wear_per_kwh": 0, "standby_kw": 0}}
    common = only("occupants", "battery") | steady_load(1) | ONE_DAY | CHEAP_NIGHT | battery
    steered = live(common, device("hydrogen"))
    text = HYDROGEN.replace("datasheet=StorageSheet,", "").replace(
        "builder.show", f"{shown}builder.show", 1
    )
    commanded = live(common, device("hydrogen", HYDROGEN, text))
    assert commanded["grid.power_kw"].min() > -1e-4
    assert commanded.bill == pytest.approx(steered.bill, abs=0.01)


def test_the_report_shows_the_store_with_its_totals_and_its_flows(device, tmp_path):
    run = cosim.run(house(LOAD_OF_1_KW, ONE_DAY, CHEAP_NIGHT, device("hydrogen")), tmp_path / "out")
    given_kwh = 18 * TO_HYDROGEN * FROM_HYDROGEN
    assert run.summary["electrolyser_kwh"] == pytest.approx(18, abs=1e-3)
    assert run.summary["fuel_cell_kwh"] == pytest.approx(given_kwh, abs=1e-3)
    flows = run.flows().set_index(["source", "target"]).kwh
    assert flows["grid", "hydrogen store"] == pytest.approx(18, abs=1e-3)
    assert flows["hydrogen store", "losses"] == pytest.approx(18 - given_kwh, abs=1e-3)
    assert command("report", tmp_path / "out").status == 0
    nodes = data_of(tmp_path / "out" / "report.html")["charts"]["sankey"][""]["data"][0]["node"]
    assert nodes["label"][nodes["color"].index("#3aa6d0")].startswith("Hydrogen store")


def test_the_swarm_leaves_the_store_its_plan(device):
    swarm = {"agents.mpc.scheduler": "swarm"}
    run = live(LOAD_OF_1_KW, ONE_DAY, CHEAP_NIGHT, swarm, device("hydrogen"))
    assert run.bill == pytest.approx(0.1 * 24 + 0.5 * (18 - 18 * 0.7 * 0.55), abs=1e-3)


def test_the_balance_catches_a_fuel_cell_that_uses_no_hydrogen(device):
    entry = device("hydrogen", "(made_kw - used_kw)", "made_kw", initial_share=0.5)
    summary = cosim.run(house(LOAD_OF_1_KW, RULES, entry)).summary
    assert summary["balance_error_kwh"] == pytest.approx(24 / FROM_HYDROGEN)
    assert "hydrogen" in " ".join(summary["warnings"])


def test_no_file_of_the_package_names_the_store():
    for folder in ("cosim", "agents", "fmus", "configs"):
        for path in (ROOT / folder).rglob("*"):
            if path.suffix in (".py", ".js", ".html", ".yaml", ".c", ".h"):
                assert not re.search("hydrogen|electroly|fuel.cell", path.read_text("utf-8"), re.I)


def test_a_run_with_plug_ins_verifies_resumes_and_forks_exactly(device, tmp_path):
    scenario = house(LOAD_OF_1_KW, CHEAP_NIGHT, device("hydrogen"), device("pool"), days=2)
    files = ["--with", tmp_path / "hydrogen.py", "--with", tmp_path / "pool.py"]
    whole = cosim.run(scenario, tmp_path / "whole")
    assert whole.summary["warnings"] == []
    stop_after(scenario, tmp_path / "stopped", 300)
    fork = ["fork", tmp_path / "whole", "--at", "2025-01-07T00:30", "--out", tmp_path / "forked"]
    for words in (["resume", tmp_path / "stopped"], fork):
        assert command(*words, *files, "--no-report").status == 0
    assert command("replay", tmp_path / "whole", "--verify", *files).status == 0
    assert_same_run(cosim.open(tmp_path / "stopped"), whole)
    assert cosim.open(tmp_path / "forked").signals.equals(whole.signals)


def test_a_pool_pump_meets_its_daily_quota_in_the_cheapest_hours(device):
    tariff = {"tariff.buy": periods(0.3, h02_04=0.1, h13_14=0.15)}
    run = live(LOAD_OF_1_KW, tariff, device("pool"), days=2)
    expected_kw = 2.0 * np.isin(np.arange(48) % 24, [2, 3, 13])
    assert hourly(run, "pool.power_kw") == pytest.approx(expected_kw, abs=1e-5)
    assert forecast(run.messages("plan")[-1], "other.load_kw") == pytest.approx(1.0, abs=1e-5)


def test_with_no_solution_the_command_returns_to_its_default_and_the_block_is_named(device):
    entry = device("pool", "if into_day else 6.0", "+ 99 * (into_day > DAY / 3) + 6")
    run = live(LOAD_OF_1_KW, entry)
    assert run["pool.power_kw"][0] == 2.0
    assert run["pool.power_kw"][9 * 12 :] == pytest.approx(0.25)
    assert re.search("infeasible.* pool", run.messages("fallback")[0].reason)


def test_a_load_that_must_pass_the_import_limit_still_gets_a_plan(device):
    run = live(LOAD_OF_1_KW, ONE_DAY, {"models.grid.import_limit_kw": 1.125}, device("pool"))
    assert run.messages("plan")[0].missed == {"import limit, kWh": pytest.approx(3.0, abs=1e-4)}


@pytest.mark.parametrize(("block", "other_kw"), [("WheelBlock", 1.0), ("None", -2.0)])
def test_a_generator_counts_once_whether_it_is_planned_or_not(device, tmp_path, block, other_kw):
    meter = tmp_path / "meter.csv"
    meter.write_text("time,kw\n" + "".join(f"2025-01-06 {h:02}:00,1\n" for h in range(24)))
    load = only() | {"models.measured_load": {"file": str(meter), "unit": "kW"}}
    entry = device("wheel", "block=WheelBlock", f"block={block}")
    plan = live(load, entry).messages("plan")[-1]
    assert plan.row("grid.power_kw") == pytest.approx([-2.0] * 24, abs=1e-5)
    cosim.run(house(load, entry), tmp_path / "out")
    told = command("replay", tmp_path / "out", "--at", "2025-01-06T12:00").out
    assert re.search(rf"other.load_kw +{other_kw:.3f} +{other_kw:.3f}", told)
    assert bool(re.search(r"wheel.available_kw +3.000 +3.000", told)) == (block != "None")


@pytest.mark.parametrize("control", [{}, RULES])
def test_a_plug_in_generator_is_curtailed_at_the_export_limit(device, control):
    run = live(LOAD_OF_1_KW, {"models.grid.export_limit_kw": 0.5}, device("wheel"), control)
    assert run["wheel.curtailed_kw"] == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("name", "old", "new", "control", "warning"),
    [
        ("hydrogen", "=HydrogenBlock", "=None", {}, "hydrogen is not planned"),
        ("pool", "=PoolBlock", "=None", {}, "pool is not planned"),
        ("pool", '.setpoint_kw", power', '.power_kw", power', {}, "no row for pool.setpoint_kw"),
        ("pool", "", "", RULES, "pool"),
    ],
)
def test_a_device_that_no_plan_reaches_earns_a_warning(device, name, old, new, control, warning):
    assert warning in warnings(LOAD_OF_1_KW, control, device(name, old, new))


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("hydrogen", '{name}.energy_kwh")', '{name}.enrgy_kwh")', "Did you mean"),
        ("hydrogen", "cost=builder.later", "cost=builder.latr", "AttributeError"),
        ("hydrogen", "(tank, fuel_cell,", "(fuel_cell, tank,", "Rows and then Variables"),
        ("hydrogen", "(0.0, sheet.charge_kw", "(9.0, sheet.charge_kw", "above its upper bound"),
        ("hydrogen", "(energy, value)", "(energy, float('nan'))", "must be finite"),
        ("hydrogen", "supply(fuel_cell)", "supply(electrolyser)", "those variables already"),
        ("hydrogen", "sheet = self.sheet", "builder.hours *= 2", "read-only"),
        ("wheel", '"weather.ghi_w_m2"', '"ghi"', "KeyError"),
        (
            "pool",
            'show(f"{self.name}.setpoint_kw", power',
            'show_values("pool.x", lambda: 1 / 0',
            "Zero",
        ),
    ],
)
def test_an_error_in_a_block_names_the_model_and_the_line(device, name, old, new, cause):
    text, _ = DEVICES[name]
    line = text[: text.index(old)].count("\n") + 1
    with pytest.raises((cosim.InputError, cosim.RunError)) as caught:
        live(LOAD_OF_1_KW, device(name, old, new))
    assert re.search(rf"block of '{name}' failed.*{name}\.py:{line}\).*{cause}", str(caught.value))


def test_a_block_cannot_show_another_model_s_signal(device):
    entry = device("pool", 'f"{self.name}.setpoint_kw"', '"grid.power_kw"')
    with pytest.raises(cosim.RunError, match=r"block of 'pool'.*grid\.power_kw"):
        live(LOAD_OF_1_KW, entry)


def test_a_run_on_rules_does_not_load_the_solver():
    script = (
        "import sys, cosim, cosim.planning\n"
        "cosim.Simulation({'time': {'days': 1}, 'models': {'battery': {}, 'grid': {}}, "
        "'agents': {'electric_manager': {}}}).advance(1)\n"
        "assert 'highspy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
