"""FMUs in a house: our exports, the worked example, an opaque building and a controller."""

import shutil
import zipfile

import numpy as np
import pytest

import cosim
from cosim.cli.main import main
from cosim.fmi.export.archive import export_fmu
from cosim.fmi.metadata import METADATA_PATH
from cosim.scenario.assembly import read_boundary_conditions
from cosim.simulation import summarise
from support.probe import make_probe, write_zip
from support.stepping import needs_compiler

pytestmark = needs_compiler

RULES = {"agents.mpc": None}


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    """The overrides that swap every model, for FMI 2 and 3 by turns."""
    folder, house = tmp_path_factory.mktemp("exports"), cosim.load("house")
    site, swaps = read_boundary_conditions(house).site, {}
    for number, (name, entry) in enumerate(house.models.items()):
        path = folder / f"{name}.fmu"
        export_fmu(entry.make_model(site), name, path, 2 + number % 2, (), entry.parameters)
        swaps[f"models.{name}.fmu"] = str(path)
    return swaps


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    main(["init", "house-fmu", str(folder)])
    main(["fmu", "export", f"{folder}/source.yaml", "house", "--out", f"{folder}/house.fmu"])
    opaque(folder / "house.fmu", folder / "house.fmu")
    return cosim.load(folder / "scenario.yaml", {"time.days": 3, "models.building.worker": False})


@pytest.fixture(scope="module")
def earlier(example, tmp_path_factory):
    keys = RULES | {"time.days": 21, "time.step": "15min"}
    return cosim.run(cosim.load(example, keys), tmp_path_factory.mktemp("earlier") / "run")


def opaque(fmu, out):
    with zipfile.ZipFile(fmu) as archive:
        members = {n: archive.read(n) for n in archive.namelist() if n != METADATA_PATH}
    return write_zip(out, members)


def fits(run):
    return [payload for payload in run.events.payload if "held_out_days" in payload]


@pytest.mark.parametrize("control", [RULES, {}], ids=["rules", "mpc"])
def test_the_house_of_exports_equals_the_native_one(exports, control, tmp_path):
    house = cosim.load("house", {"time.days": 2} | control)

    native = cosim.run(house, tmp_path / "native")
    swapped = cosim.run(cosim.load(house, exports), tmp_path / "swapped")

    assert list(swapped.signals) == list(native.signals)
    assert abs(swapped.signals - native.signals).to_numpy().max() <= 1e-9
    assert swapped.summary["warnings"] == []


def test_a_setting_that_the_export_was_not_made_with_is_refused(exports):
    keys = {"fmu": exports["models.battery.fmu"], "capacity_kwh": 20}
    with pytest.raises(cosim.InputError, match=r"capacity_kwh.*does not reach the FMU"):
        cosim.Simulation(cosim.load("house", {"models.battery": keys}))


def test_the_export_of_another_device_is_refused(exports):
    house = cosim.load("house", {"models.pv.fmu": exports["models.battery.fmu"]})
    with pytest.raises(cosim.InputError, match="from a battery, and cannot stand for a pv"):
        cosim.Simulation(house)


def test_the_snippet_of_an_export_puts_it_in_the_house(exports, capsys, tmp_path):
    main(["fmu", "inspect", "--no-load", exports["models.buffer_tank.fmu"]])
    (tmp_path / "pasted.yaml").write_text("#" + capsys.readouterr().out.split("\n#", 1)[1], "utf-8")

    pasted = cosim.load(tmp_path / "pasted.yaml", RULES | {"time.days": 1})

    assert pasted.data["models"]["buffer_tank"]["fmu"] == exports["models.buffer_tank.fmu"]
    assert summarise(pasted)["status"] == "complete"


def test_mpc_keeps_its_saving_on_an_opaque_building(exports, tmp_path):
    """With no battery, car or appliances, whose saving would hide that of the heating."""
    absent = ("models.battery", "models.ev", "agents.ev", "agents.occupants.appliances")
    house = cosim.load("house", {"time.days": 21, "time.step": "15min"} | dict.fromkeys(absent))
    fmu = opaque(exports["models.building.fmu"], tmp_path / "opaque.fmu")
    signals = {"fmu": fmu, "worker": False, "ratings": {"heat_loss_kw_per_k": 0.2}}
    hidden = cosim.load(house, {"models.building": signals})

    rules, native, planned = map(summarise, (cosim.load(house, RULES), house, hidden))

    best = rules["cost_net"] - native["cost_net"]
    alike = summarise(cosim.load(hidden, RULES))  # on the same wrong rating, twice the true one
    assert alike["cost_net"] - planned["cost_net"] >= 0.8 * best > 0
    assert planned["cost_net"] < rules["cost_net"]
    assert planned["discomfort_kh"] <= rules["discomfort_kh"]


def test_the_worked_example_runs_on_rules_and_saves_under_mpc(example, tmp_path):
    rules, run = summarise(cosim.load(example, RULES)), cosim.run(example, tmp_path / "run")

    signals, [fit] = run.signals, fits(run)
    assert signals["building.air_temperature_c"].between(19.9, 26).all()
    assert np.allclose(signals["heat_pump.heat_kw"], 6 * signals["heat_pump.modulation"])
    assert np.allclose(signals["heat_pump.electric_kw"], signals["building.PEle"] / 1000)
    assert run.summary["discomfort_kh"] <= rules["discomfort_kh"] < 1
    assert run.summary["cost_net"] < rules["cost_net"]
    assert run.summary["mpc_heating_error_k"] == fit["error_k"] < 0.25 * fit["naive_error_k"]
    assert run.summary["warnings"] == rules["warnings"] == []


@pytest.mark.parametrize("control", [RULES, {}], ids=["rules", "mpc"])
def test_no_heater_heats_a_house_that_has_no_input_for_it(example, control, tmp_path):
    cold = {"time.days": 1, "agents.occupants.heating_c": 25, "agents.occupants.cooling_c": 30}

    signals = cosim.run(cosim.load(example, cold | control), tmp_path / "run").signals

    assert signals["heat_pump.modulation"].max() == 1
    assert signals["backup_heater.space_kw"].max() == 0


def test_a_heat_pump_that_takes_no_power_limit_shows_as_over_the_limit(example):
    cold = {"time.days": 1, "agents.occupants.heating_c": 25, "agents.occupants.cooling_c": 30}
    bare = {"models.battery": None, "models.ev": None, "models.pv": None}

    free, limited = (
        summarise(cosim.load(example, cold | bare | RULES | {"models.grid.import_limit_kw": kw}))
        for kw in (None, 1)
    )

    assert limited["heat_pump_electric_kwh"] == pytest.approx(free["heat_pump_electric_kwh"], 0.01)
    assert limited["grid_over_limit_kwh"] > limited["grid_import_kwh"] - 24 * 1 - 1e-6 > 0


def test_a_house_may_run_its_heat_pump_by_itself(example):
    keys = {"models.heat_pump.map.modulation": None, "models.building.inputs.u": 0.5}
    assert summarise(cosim.load(example, keys))["heat_pump_heat_kwh"] == pytest.approx(3 * 72)


def test_the_experiment_keeps_a_connection_from_the_weather(example, tmp_path):
    keys = {"time.days": 1, "models.building.map.outdoor_c": None}
    keys["connections"] = [{"from": "weather.air_temperature_c", "to": "building.TOut"}]

    connected = cosim.run(cosim.load(example, keys), tmp_path / "a")
    mapped = cosim.run(cosim.load(example, {"time.days": 1}), tmp_path / "b")

    assert fits(connected)[0] == pytest.approx(fits(mapped)[0])


def test_mpc_learns_from_an_earlier_log_which_a_replay_does_not_need(example, earlier, tmp_path):
    log = shutil.copytree(earlier.path.parent, tmp_path / "earlier")
    later = cosim.load(example, {"time.start": "2025-02-03", "time.days": 2})

    run = cosim.run(cosim.load(later, {"agents.mpc.learn_from.file": log}), tmp_path / "run")

    [fit], rules = fits(run), summarise(cosim.load(later, RULES))
    assert fit["held_out_days"] == 7
    assert fit["error_k"] < fit["naive_error_k"]
    assert run.summary["cost_net"] < rules["cost_net"]
    assert run.summary["discomfort_kh"] <= rules["discomfort_kh"]
    shutil.rmtree(log)
    fmu = ["--with", later.data["models"]["building"]["fmu"]]
    assert main(["replay", str(run.path), "--verify", *fmu]) == 0
    assert main(["fork", str(run.path), "--at", "2025-02-04", "--out", f"{tmp_path}/f", *fmu]) == 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"time.days": 2}, "covers 2.0 days"),
        ({"record.signals": ["building.*"]}, "lacks heat_pump.modulation"),
        ({"record.every": "6h"}, "a row every 6 h"),
        ({"time.start": "2025-07-01"}, "hardly used heat_pump.modulation"),
    ],
)
def test_a_log_that_teaches_nothing_is_refused(example, tmp_path, keys, message):
    cosim.run(
        cosim.load(example, RULES | {"time.days": 7, "time.step": "1h"} | keys), tmp_path / "a"
    )
    with pytest.raises(cosim.InputError, match=f"agents.mpc.learn_from.*{message}"):
        cosim.Simulation(cosim.load(example, {"agents.mpc.learn_from.file": tmp_path / "a"}))


def test_a_building_that_fails_in_the_experiment_is_left_to_the_thermostat(tmp_path):
    keys = {"fmu": make_probe(tmp_path / "p.fmu"), "worker": False}
    keys["map"] = {"air_temperature_c": "y", "heating_kw": "u"}
    keys["parameters"] = {"gain": 0, "bias": 21, "fault": 2, "fault_at": 500}

    summary = summarise(cosim.load("house", {"time.days": 1, "models.building": keys}))

    assert summary["status"] == "complete"
    assert any("experiment" in text and "pipe froze" in text for text in summary["warnings"])


def test_an_fmu_that_lacks_what_its_role_needs_is_refused(tmp_path):
    house = cosim.load("house", {"models.heat_pump.fmu": make_probe(tmp_path / "p.fmu")})
    with pytest.raises(cosim.InputError, match="as a heat_pump, the FMU needs electric_kw"):
        cosim.Simulation(house)


def test_a_building_needs_an_input_for_heat_unless_its_fmu_makes_it(tmp_path):
    models = {
        "building": {"fmu": make_probe(tmp_path / "p.fmu"), "map": {"air_temperature_c": "y"}},
        "pv": {"part_of": "building", "map": {"power_kw": "integral"}},
    }
    with pytest.raises(cosim.InputError, match="the FMU needs heating_kw"):
        cosim.Simulation(cosim.load("house", {"models": models}))


def test_an_fmu_overrules_an_agent_on_the_input_that_it_feeds(tmp_path):
    charger = {"fmu": make_probe(tmp_path / "p.fmu"), "parameters": {"bias": 100}}
    keys = {"time.days": 1, "models.charger": charger | {"units": {"y": "W"}}}
    keys["connections"] = [{"from": "charger.y", "to": "battery.setpoint_kw"}]

    signals = cosim.run(cosim.load("house", keys), tmp_path / "run").signals

    assert np.allclose(signals["battery.power_kw"], 0.1)


def test_an_fmu_as_the_thermostat(tmp_path):
    """4 kW for each kelvin under 21 °C, in the FMU's own kelvin and watts."""
    fmu = make_probe(tmp_path / "p.fmu", attributes={"u": 'unit="K"', "y": 'unit="W"'})
    law = {"gain": -4000, "bias": 4000 * 294.15}
    keys = {
        "time": {"days": 1},
        "weather": {"sample": "greensboro"},
        "models": {"building": {}, "thermostat": {"fmu": fmu, "parameters": law}},
        "connections": [
            {"from": "building.air_temperature_c", "to": "thermostat.u", "delay": True},
            {"from": "thermostat.y", "to": "building.heating_kw"},
        ],
    }

    signals = cosim.run(keys, tmp_path / "run").signals

    room_c, heat_kw = signals["building.air_temperature_c"], signals["building.space_heating_kw"]
    assert np.allclose(heat_kw[1:], np.maximum(4 * (21 - room_c[:-1]), 0))
    assert room_c[12:].between(20, 21.5).all()


def test_measured_heat_beside_an_fmu_building_is_refused(exports, tmp_path):
    rows = "".join(f"2025-01-01 {hour:02}:00,2\n" for hour in range(24))
    (tmp_path / "heat.csv").write_text(f"time,heat_kw\n{rows}")
    meter = {"type": "measured_heat", "file": str(tmp_path / "heat.csv")}
    changes = {"models.building.fmu": exports["models.building.fmu"], "models.heat": meter}
    with pytest.raises(cosim.InputError, match=r"Set models\.building to null"):
        cosim.Simulation(cosim.load("house", RULES | changes | {"time.days": 1}))


@pytest.mark.parametrize("saves", [True, False])
def test_an_fmu_with_parts_goes_on_through_a_fork(example, tmp_path, capsys, saves):
    with zipfile.ZipFile(example.data["models"]["building"]["fmu"]) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    if not saves:
        description = members["modelDescription.xml"]
        members["modelDescription.xml"] = description.replace(b'state="true"', b'state="false"')
    fmu = write_zip(tmp_path / "house.fmu", members)
    keys = RULES | {"time.days": 1, "time.step": "15min", "models.building.fmu": fmu}
    base, out = cosim.run(cosim.load(example, keys), tmp_path / "base"), tmp_path / "fork"
    words = ["fork", str(base.path), "--at", "5h", "--out", str(out), "--with", str(fmu)]
    assert main([*words, "--set", "models.heat_pump.capacity_kw=2"]) == 2
    assert "only its numeric `inputs`" in capsys.readouterr().err
    assert main([*words, "--no-report", "--set", "name=renamed"]) == 0
    np.testing.assert_array_equal(cosim.open(out).signals, base.signals)
    assert main(["replay", str(out), "--verify", "--with", str(fmu)]) == 0
