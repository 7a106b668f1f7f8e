"""A plug-in with a role of its own, from its summary keys to its place in the report."""

import csv
import graphlib
import shutil
from pathlib import Path

import pytest
import yaml

import cosim
from cosim import Role, Total
from cosim.analysis.balances import unchecked_stores
from cosim.kernel.model import describe
from cosim.scenario import plugins
from cosim.simulation import summarise
from support import own_roles
from support.command import cosim as command
from support.pages import assert_shows, body_of, data_of, figures_of, text_of, unpacked

CODE = Path(own_roles.__file__)
PRICES = {"flywheel": {"per_kwh": 30, "fixed": 500}, "engine": {"per_kw": 1000}}


def scenario(*classes, code=CODE, days=1, **keys):
    models = {name.lower(): {"type": f"{code}:{name}"} for name in classes}
    time = {"start": "2025-01-31", "days": days, "step": "1h"}
    return {"time": time, "models": {"grid": {}, **models}, **keys}


def scripted(data, folder, **setpoints):
    """Each list holds a model's set points, for equal shares of the run."""
    with cosim.Simulation(cosim.load(data), folder) as simulation:
        for values in zip(*setpoints.values(), strict=True):
            for name, value in zip(setpoints, values, strict=True):
                simulation[f"{name}.setpoint_kw"] = value
            simulation.advance(f"{24 * data['time']['days'] // len(setpoints[name])}h")
    return cosim.open(folder)


def flows_of(run):
    """By their ends, once it is clear that each inner node balances and that there is no loop."""
    table = run.flows()
    into, out = (table.groupby(end)["kwh"].sum() for end in ("target", "source"))
    assert (into - out).dropna().abs().max() < 1e-6
    graphlib.TopologicalSorter(table.groupby("target")["source"].apply(set).to_dict()).prepare()
    return {(source, target): kwh for source, target, kwh in table.itertuples(index=False)}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Its code is gone. The engine gives 2 kW, and the loads take 1.25 kW."""
    folder = tmp_path_factory.mktemp("own")
    code = Path(shutil.copy(CODE, folder))
    data = scenario("Flywheel", "Engine", "Sauna", code=code, days=2, economics={"prices": PRICES})
    found = scripted(data, folder / "run", flywheel=[1.0, -0.25])
    code.unlink()
    return found


def test_totals_and_prices_reach_the_summary_and_the_log(run):
    expected = {"flywheel_loss_kwh": 4.8, "engine_kwh": 96, "sauna_kwh": 48, "load_kwh": 60}
    expected["capital_cost"] = 30 * 100 + 500 + 1000 * 2
    assert {key: run.summary[key] for key in expected} == pytest.approx(expected)
    assert run.indicators("run").iloc[0][list(expected)].to_dict() == pytest.approx(expected)
    assert run.indicators("month")["flywheel_loss_kwh"].tolist() == pytest.approx([4.8, 0])
    assert not [key for key in run.summary if key.startswith("battery")]
    assert run.summary["warnings"] == []


def test_each_side_of_a_role_has_its_node(run):
    assert flows_of(run) == pytest.approx(
        {
            ("stirling engine, output", "generation"): 96,
            ("generation", "electricity"): 60,
            ("generation", "flywheel"): 18,
            ("generation", "export"): 18,
            ("grid", "flywheel"): 6,
            ("flywheel", "export"): 6,
            ("flywheel", "losses"): 4.8,
            ("flywheel", "left in storage"): 24 - 4.8 - 6,
            ("electricity", "stirling engine, use"): 12,
            ("electricity", "sauna"): 48,
        }
    )
    assert run.summary["oem_e"] == pytest.approx(1 - (18 + 0.75 * 6) / 96)


def test_the_report_shows_each_role_without_its_code(run):
    assert command("report", run.path).status == 0
    page = run.path.with_name("report.html")
    text, data = text_of(page), data_of(page)
    for words in ("Flywheel 100 kWh", "Stirling engine 2 kW", "Flywheel Friction 4.8 kWh"):
        assert words in text
    assert "The flywheel ends 13.2 kWh fuller" in text
    nodes = data["charts"]["sankey"][""]["data"][0]["node"]
    colours = dict(zip(nodes["customdata"], nodes["color"], strict=True))
    assert colours["Flywheel"] == "#112233"
    assert {
        "Sauna",
        "Stirling engine, output",
        "Flywheel losses",
        "Left in the flywheel",
    } <= colours.keys()
    bars = data["charts"]["bars-electricity"][""]["data"]
    assert [sum(b["y"]) for b in bars if b["name"] == "Flywheel"] == pytest.approx([6, -24])
    assert "Other loads" not in {bar["name"] for bar in bars}
    assert unpacked(data["tracks"]["charge:flywheel"])[[23, 47]] == pytest.approx([69.2, 63.2])


def test_a_thinned_log_has_the_same_flows_and_monthly_bars(run, tmp_path):
    data = scenario("Flywheel", "Engine", "Sauna", days=2, record={"signals": ["grid.*"]})
    assert flows_of(scripted(data, tmp_path, flywheel=[1.0, -0.25])) == flows_of(run)
    assert command("report", tmp_path).status == 0
    bars = data_of(tmp_path / "report.html")["charts"]["bars-electricity"][""]["data"]
    assert [bar["y"] for bar in bars if bar["name"] == "Flywheel"] == [[0, 6], [-24, 0]]
    assert [bar["y"] for bar in bars if bar["name"] == "Sauna"] == [[-24, -24]]
    assert "Other loads" not in {bar["name"] for bar in bars}


def test_stores_that_charge_each_other_make_no_loop(tmp_path):
    data = scenario("Flywheel", "Sauna")
    data["models"]["battery"] = {"capacity_kwh": 100, "standby_kw": 0, "ageing": False}
    run = scripted(data, tmp_path, flywheel=[-3.0, 1.0], battery=[2.0, -2.0])
    flows = flows_of(run)
    assert flows["flywheel", "to other stores"] == flows["from other stores", "battery"] == 24
    assert flows["battery", "to other stores"] == flows["from other stores", "flywheel"] == 12
    assert flows["taken from storage", "flywheel"] == pytest.approx(36 - 0.8 * 12)
    assert (run.summary["battery_charged_kwh"], run.summary["battery_discharged_kwh"]) == (24, 24)
    assert command("report", tmp_path).status == 0


def test_a_load_and_a_generator_on_one_store_count_as_that_store(tmp_path):
    run = scripted(scenario("Reservoir", "Sauna"), tmp_path, reservoir=[1.0, -1.0])
    assert (run.summary["load_kwh"], run.summary["oef_e"]) == (24, 0)  # it gives what was bought
    assert flows_of(run)["reservoir", "electricity"] == 12
    assert command("report", tmp_path).status == 0
    tracks = data_of(tmp_path / "report.html")["tracks"]
    assert unpacked(tracks["storage:reservoir"])[[0, 23]].tolist() == [1, -1]
    assert unpacked(tracks["content:reservoir"])[[11, 23]].tolist() == [12, 0]


def test_a_fork_may_remove_a_priced_device_and_add_another(tmp_path):
    data = scenario("Flywheel", "Engine", economics={"prices": PRICES})
    data["models"]["flywheel"]["inputs"] = {"setpoint_kw": 1}
    first = cosim.run(data, tmp_path / "first")
    changes = ("--set", "models.flywheel=null", "--set", f"models.sauna={{type: '{CODE}:Sauna'}}")
    words = ("--at", "2025-01-31T10:00", "--with", CODE, "--out", tmp_path / "fork")
    status, out, _ = command("fork", first.path, *words, *changes)
    assert (status, "Flywheel         Friction 2.0 kWh" in out) == (0, True)
    fork = cosim.open(tmp_path / "fork")
    expected = {"flywheel_loss_kwh": 2, "sauna_kwh": 14, "capital_cost": 2000}
    assert fork.indicators("run").iloc[0][list(expected)].to_dict() == pytest.approx(expected)
    assert flows_of(fork)["flywheel", "left in storage"] == pytest.approx(8)
    assert command("replay", fork.path, "--verify", "--with", CODE).status == 0
    assert command("compare", first.path, fork.path, "--out", tmp_path / "both.html").status == 0
    assert "Friction (kWh) 4.8 2.0 −2.8" in text_of(tmp_path / "both.html")


def test_a_total_is_an_objective(tmp_path):
    study = {"base": scenario("Engine"), "vary": {"models.engine.rated_kw": [1, 2]}}
    path = tmp_path / "size.yaml"
    path.write_text(yaml.safe_dump(study | {"minimise": ["engine_kw"], "maximise": ["oef_e"]}))
    assert "Did you mean 'engine_kwh'?" in command("size", path, "--out", tmp_path / "a").err
    path.write_text(yaml.safe_dump(study | {"minimise": ["engine_kwh"], "maximise": ["oef_e"]}))
    assert command("size", path, "--out", tmp_path / "b", "--jobs", "1").status == 0
    with (tmp_path / "b" / "results.csv").open(encoding="utf-8-sig") as stream:
        best = [row for row in csv.DictReader(stream) if row["front"] == "true"]
    assert [float(row["engine_kwh"]) for row in best] == [24]


def test_a_sweep_may_do_without_a_priced_device(tmp_path):
    base = scenario("Engine", "Sauna", economics={"prices": {"engine": {"per_kw": 1000}}})
    study = {"base": base, "cases": {"with": {}, "without": {"models.engine": None}}}
    (tmp_path / "sweep.yaml").write_text(yaml.safe_dump(study))
    status, _, err = command(
        "sweep", tmp_path / "sweep.yaml", "--out", tmp_path / "out", "--jobs", 1
    )
    assert status == 0, err
    with (tmp_path / "out" / "results.csv").open(encoding="utf-8-sig") as stream:
        rows = [(row["engine_kwh"], float(row["capital_cost"])) for row in csv.DictReader(stream)]
    assert rows == [("48.0", 2000), ("", 0)]
    assert "sauna_kwh" in text_of(tmp_path / "out" / "report.html")


def test_a_label_stays_text(tmp_path):
    scripted(scenario("Marked", "Sauna"), tmp_path, marked=[1.0, -1.0])
    assert command("report", tmp_path).status == 0
    page = tmp_path / "report.html"
    assert "<b>Fly" not in body_of(page) + str(data_of(page)["charts"]["sankey"])
    assert all(
        "<" not in b["name"] for b in data_of(page)["charts"]["bars-electricity"][""]["data"]
    )
    assert_shows(dict(figures_of(page))["marked_kwh"], 2.4)


def run_at_the_terminal(data, folder):
    (folder / "plant.yaml").write_text(yaml.safe_dump(data))
    status, out, err = command("run", folder / "plant.yaml", "--out", folder / "run")
    assert status == 0
    return next(line for line in out.splitlines() if "Balances" in line), err


def test_energy_from_nothing_is_no_all_clear(tmp_path):
    data = scenario("Unchecked")
    data["models"]["unchecked"]["inputs"] = {"setpoint_kw": -2}
    line, err = run_at_the_terminal(data, tmp_path)
    summary = cosim.open(tmp_path / "run").summary
    assert summary["grid_export_kwh"] == 48
    assert "NOT CHECKED for unchecked" in line
    assert "closed" not in line
    (warning,) = summary["warnings"]
    assert warning.startswith("models.unchecked: no balance checks")
    assert "cosim.Balance(" in warning
    assert "no balance checks" in err
    assert text_of(tmp_path / "run" / "report.html").count("no balance checks") == 1


def test_two_balances_of_one_model_fail_apart(tmp_path):
    line, _ = run_at_the_terminal(scenario("Leaky", days=2), tmp_path)
    assert "FAILED by 48.000 kWh" in line
    assert "closed" not in line
    first, second = cosim.open(tmp_path / "run").summary["warnings"]
    assert first.startswith("models.leaky:")
    assert "leaky.spin_kwh holds 48 kWh less" in first
    assert "leaky.spare_kwh holds 48 kWh more" in second


def test_a_script_is_warned_between_commits():
    with cosim.Simulation(cosim.load(scenario("Leaky"))) as simulation:
        simulation.advance("3h")
        assert "holds 3 kWh less" in simulation.summary["warnings"][0]


@pytest.mark.parametrize("name", ["battery", "ev", "buffer_tank", "hot_water_tank", "collector"])
def test_bundled_stores_are_checked(name):
    assert unchecked_stores([(name, describe(plugins.model_class(name)()))]) == []


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"name": "My store"}, "Use small letters"),
        ({"label": " "}, "has no label"),
        ({"colour": "teal"}, "#rrggbb"),
        ({"totals": Total("a_kwh", "a_kw")}, "Put a comma"),
        ({"commands": "setpoint_kw"}, "Put a comma"),
        ({"totals": (Total("a_kwh", "a_kw"), Total("a_kwh", "b_kw"))}, "two totals"),
        ({"datasheet": own_roles.Rated, "size": "capacity_kw"}, "Did you mean 'capacity_kwh'"),
        ({"datasheet": own_roles.Rated()}, "not an instance"),
    ],
)
def test_a_malformed_role_is_refused(fields, words):
    with pytest.raises(cosim.InputError, match=words):
        Role(**{"name": "store", "label": "Store"} | fields)


def with_role(role, folder):
    source = f"{CODE.read_text()}\nclass Other(Sauna):\n    role = {role}\n"
    (folder / "other.py").write_text(source)
    return scenario("Other", "Sauna", code=folder / "other.py")


@pytest.mark.parametrize(
    ("role", "words"),
    [
        ("Role('battery', 'Mine')", "is a bundled role"),
        ("Role('sauna', 'Steam bath')", "differs in its `label`"),
        ("Role('other', 'Other')", "prices something else"),
        ("Role('a', 'A', totals=[Total('load_kwh', 'power_kw')])", "has that key already"),
        ("Role('a', 'A', totals=[Total('sauna_kwh', 'power_kw')])", "has that key already"),
        ("Role('a', 'A', totals=[Total('a_kg', 'power_kw')])", "End the key in _kwh"),
    ],
)
def test_a_role_that_would_mislead_is_refused(role, words, tmp_path):
    with pytest.raises(cosim.InputError, match=words):
        summarise(with_role(role, tmp_path))


def test_a_missing_output_or_size_earns_a_warning(tmp_path):
    role = "Role('a', 'A', size='rated_kw', totals=[Total('a_kwh', 'powr_kw')])"
    output, size = summarise(with_role(role, tmp_path))["warnings"]
    assert "the summary lacks 'a_kwh'" in output
    assert "Did you mean 'power_kw'?" in output
    assert "models.other: its datasheet gives no 'rated_kw'" in size


def test_a_label_that_another_node_has_is_told_apart(tmp_path):
    run = cosim.run(with_role("Role('a', 'Electricity')", tmp_path), tmp_path / "run")
    assert flows_of(run)["electricity", "electricity (a)"] == 24


@pytest.mark.parametrize(
    ("prices", "words"),
    [
        ({"flywhel": {"per_kwh": 1}}, "Did you mean 'flywheel'"),
        ({"batery": None}, "Did you mean 'battery'"),
        ({"solar": {"per_kw": 1}}, "no setting 'solar'"),
        ({"flywheel": {"per_kw": 1}}, "Did you mean 'per_kwh'"),
        ({"flywheel": {"per_kwh": -1}}, "economics.prices.flywheel.per_kwh cannot be -1"),
    ],
)
def test_a_wrong_price_is_refused(prices, words):
    with pytest.raises(cosim.InputError, match=words):
        cosim.load(scenario("Flywheel", economics={"prices": prices}))


def test_a_generator_s_fuel_is_billed_and_is_not_renewable(tmp_path):
    tariff = {"buy": 0.3, "sell": 0.0, "co2_kg_per_kwh": 0.5}
    run = cosim.run(scenario("Genset", "Sauna", tariff=tariff), tmp_path)
    import_kwh = run.summary["load_kwh"] - 24
    expected = {
        "fuel_kwh": 96,
        "cost_net": 9.6 + 0.3 * import_kwh,
        "co2_kg": 19.2 + 0.5 * import_kwh,
        "net_zero_site_kwh": 96 + import_kwh,
        "total_use_kwh": 96 + import_kwh,
        "renewable_share": 0,
    }
    assert import_kwh >= 0
    assert {key: run.summary[key] for key in expected} == pytest.approx(expected)
    flows = flows_of(run)
    assert flows["fuel", "gas generator"] == pytest.approx(96)
    assert flows["gas generator", "losses"] == pytest.approx(72)
    assert command("report", tmp_path).status == 0


@pytest.mark.parametrize(
    ("kind", "words"), [("Unpriced", "no fuel_price_per_kwh"), ("Unplugged", "in no bill")]
)
def test_energy_that_no_bill_would_show_earns_a_warning(kind, words):
    (warning,) = summarise(scenario(kind))["warnings"]
    assert words in warning


def test_a_negative_loss_earns_a_warning_although_the_balance_closes(tmp_path):
    summary = scripted(scenario("Overunity"), tmp_path, overunity=[2.0]).summary
    assert summary["balance_error_kwh"] < 1e-9
    (warning,) = summary["warnings"]
    assert "48.00 kWh more than it took" in warning
