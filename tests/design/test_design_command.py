import io
import json

import pytest

from cosim.design.inputs import load_inputs
from support.command import cosim

SMALL = "people: 1\nfloor_area_m2: 30\nroof_m2: 1\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "home.yaml").write_text(SMALL)
    return tmp_path


def result(folder):
    return json.loads((folder / "out" / "design.json").read_text("utf-8"))


def test_a_bundled_household_gives_a_front_and_a_scenario_that_runs(folder):
    outcome = cosim("design", "portugal-flat", "--out", "out")
    written = result(folder)
    assert (outcome.status, written["format"]) == (0, 1)
    assert written["demand"]["hot_water_kwh"] == pytest.approx(1282.6, rel=0.003)
    assert [d["knee"] for d in written["front"]].index(True) == written["chosen"]
    for design in written["front"]:
        parts = sum(purchase["cost_per_year"] for purchase in design["purchases"])
        assert design["cost_per_year"] == pytest.approx(parts + design["energy_cost_per_year"])
        assert design["nearly_net_zero"] == (design["renewable_share"] >= 0.6)
        assert design["pv_m2"] + design["collector_m2"] <= 5
    assert cosim("run", "out/scenario.yaml", "--days", 1, "--no-report").status == 0


def test_the_simulated_year_stands_beside_the_estimate(folder):
    # With no tank, building or generation to differ over, the two must agree.
    plain = ("--set", "demand.hot_water_kwh=0", "--choose", 0, "--set", "roof_m2=0")
    outcome = cosim("design", "home.yaml", "--out", "out", "--simulate", *plain)
    assert "Estimated  Simulated" in outcome.out
    rows = result(folder)["simulation"]
    assert {"offsite_kwh", "bill", "renewable_share"} <= {row["key"] for row in rows}
    assert [r["simulated"] for r in rows] == pytest.approx([r["estimated"] for r in rows], rel=0.01)


def test_a_result_is_replaced_only_by_force():
    words = ("design", "home.yaml", "--out", "out")
    assert [cosim(*words).status, cosim(*words).status, cosim(*words, "--force").status] == [
        0,
        2,
        0,
    ]


def test_list_init_and_check_know_households_and_catalogues():
    assert "Households\n  portugal-couple" in cosim("list").out
    assert "cosim design portugal-house.yaml" in cosim("init", "portugal-house").out
    assert "a household" in cosim("check", "portugal-house.yaml").out
    assert "5 fuels" in cosim("check", "portugal-catalogue").out
    assert "cosim design" in cosim("run", "portugal-house").err


def test_a_catalogue_of_one_s_own_is_found_beside_the_household(folder):
    (folder / "in").mkdir()
    (folder / "in" / "mine.yaml").write_text(
        "extends: portugal-catalogue\nfuels: {oil: {price_per_kwh: 0.001}}\n"
        "devices: {oil_boiler: {fuel: oil, investment: 1, efficiency: {hot_water: 0.8}}}\n"
    )
    (folder / "in" / "home.yaml").write_text(SMALL + "catalogue: {file: mine.yaml, pv: null}\n")
    assert cosim("design", "in/home.yaml", "--out", "out").status == 0
    front = result(folder)["front"]
    assert front[0]["technologies"]["hot_water"] == "oil_boiler"
    assert not any(design["pv_m2"] for design in front)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("mast: 3", "home.yaml:4: the household has no setting 'mast'. Did you mean 'mast_m'?"),
        ("format: 2", "home.yaml:4: the household is in format 2"),
        ("require: {renewable_share: 75}", "home.yaml:4: require.renewable_share cannot be 75"),
        ("require: {offsite_kwh: 0}", "home.yaml:4: require.offsite_kwh: 0 cannot be reached"),
        ("exclude: [natural gas]", "Did you mean 'natural_gas'?"),
        ("exclude: [led, cfl]", "home.yaml:4: exclude: nothing is left for lighting"),
        ("demand: {heating_kwh: 900}", "home.yaml:4: demand.heating_kwh: no room is heated"),
        ("rooms: [{area_m2: 50}]", "home.yaml:2: floor_area_m2: the rooms alone have 50 m²"),
        ("catalogue: {file: none.yaml}", "home.yaml:4: there is no catalogue"),
        ("catalogue: {fuels: {propane: {price_per_kwh: -1}}}", "home.yaml:4: fuels.propane.price"),
        (
            "catalogue: {devices: {mono_split: {fuel: coal}}}",
            "home.yaml:4: devices.mono_split.fuel",
        ),
        ("weather: {file: none.epw}", "home.yaml:4: weather.file"),
    ],
)
def test_bad_input_names_its_place_and_writes_nothing(folder, line, message):
    (folder / "home.yaml").write_text(f"{SMALL}{line}\n")
    outcome = cosim("design", "home.yaml", "--out", "out")
    assert (outcome.status, (folder / "out").exists()) == (2, False)
    assert message in outcome.err


def test_the_questionnaire_asks_again_after_a_bad_answer(monkeypatch):
    answers = ["three", "3", "FLAT", "n", "nan", "62,5", "1", "99", "25", "3", "", "no"]
    monkeypatch.setattr("sys.stdin", io.StringIO("\n".join(answers) + "\n"))
    outcome = cosim("design", "--ask")
    home = load_inputs("household.yaml").household
    assert (home.people, home.dwelling, home.frugal, home.area_m2) == (3, "flat", False, 62.5)
    assert [tuple(room.model_dump().values()) for room in home.rooms] == [(25, 3, True, False)]
    assert outcome.out.count("  Answer ") == 3
    assert "the rest are at their defaults" in outcome.err
    assert cosim("design", "--ask").status == 2


def test_force_removes_the_run_of_an_earlier_design_and_no_other_file(folder):
    run = folder / "out" / "run"
    for others in (["notes.txt"], []):
        run.mkdir(parents=True, exist_ok=True)
        for name in ("run.h5", "summary.json", "report.html", *others):
            (run / name).touch()
        assert cosim("design", "home.yaml", "--out", "out", "--force", "--no-report").status == 0
        assert [path.name for path in run.glob("*")] == others
        assert run.exists() == bool(others)
        (run / "notes.txt").unlink(missing_ok=True)


def test_an_empty_household_or_catalogue_is_called_by_its_name(folder):
    (folder / "empty.yaml").touch()
    outcome = cosim("design", "empty.yaml")
    assert (outcome.status, "a household is a mapping" in outcome.err) == (2, True)
    outcome = cosim("design", "home.yaml", "--set", "catalogue.file=empty.yaml")
    assert (outcome.status, "a catalogue is a mapping" in outcome.err) == (2, True)


def test_a_home_without_rooms_is_told_that_it_is_not_heated():
    assert "nothing is heated" in cosim("check", "home.yaml").err
    assert not cosim("check", "home.yaml", "--set", "rooms=[]").err
