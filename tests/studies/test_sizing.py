import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.analysis.keys import is_summary_key
from cosim.cli.main import main
from cosim.plain import is_number
from cosim.studies.nsga2 import front_of, knee_of
from support.studies import InlinePool

pytest.importorskip("pymoo")
pytestmark = pytest.mark.usefixtures("inline")

ZDT1 = "{extends: toy.yaml, time: {duration: 2h}, models: {load: {type: 'toy.py:Zdt1'}}}"
GOALS = "minimise: [grid_import_kwh, grid_export_kwh]\n"
VARY = """vary:
  models.load.x: {from: 0, to: 1, step: 0.25}
  models.load.y: [1, 0.75, 0.5, 0.25, 0]
  models.load.z: {from: 0, to: 1, step: 0.25}
"""


def unbeaten(points):
    def beats(a, b):
        return a != b and all(x <= y for x, y in zip(a, b, strict=True))

    return [i for i, point in enumerate(points) if not any(beats(p, point) for p in points)]


def designs(rows):
    return [tuple(value for key, value in row.items() if "models." in key) for row in rows]


def size(desk, *options):
    return desk.run(*options, command="size")


@given(st.lists(st.tuples(*[st.integers(0, 4)] * 3), min_size=1, max_size=30))
def test_the_front_is_what_nothing_beats(points):
    assert sorted(front_of(np.array(points, float))) == unbeaten(points)


def test_the_knee_does_not_depend_on_units():
    front = np.array([[0, 10], [1, 6], [2, 2], [6, 1], [10, 0]], float)
    assert knee_of(front) == knee_of(front * [1000, 1]) == 2


def test_the_search_recovers_the_front_of_an_exhaustive_sweep_with_fewer_runs(desk):
    desk.write(VARY, ZDT1)
    assert desk.run() == 0
    rows = desk.rows()
    points = [(float(row["grid_import_kwh"]), float(row["grid_export_kwh"])) for row in rows]
    exhaustive = designs(rows[i] for i in unbeaten(points))
    assert exhaustive == [(x, "0", "0") for x in ("0", "0.25", "0.5", "0.75", "1")]
    desk.diary.unlink()
    desk.write(VARY + GOALS + "search: {population: 8, generations: 7}", ZDT1)
    assert size(desk, "--force") == 0
    assert designs(desk.rows("front.csv")) == exhaustive
    assert len(set(designs(desk.rows()))) == len(desk.runs()) <= 56
    described = json.loads((desk.out / "size.json").read_text())
    assert described["front"] == [int(row["number"]) for row in desk.rows("front.csv")]
    assert desk.rows()[described["knee"] - 1]["models.load.x"] == "0.25"


def test_an_interrupted_search_ends_as_an_unbroken_one_and_repeats_nothing(desk, monkeypatch):
    desk.write(VARY + GOALS + "search: {population: 4, generations: 3}", ZDT1)
    with monkeypatch.context() as patch:
        patch.setattr(InlinePool, "interrupt_after", 6)
        assert size(desk) == 130
    assert desk.column("status") == ["complete"] * 6 + ["pending"] * 2
    assert size(desk) == size(desk) == 0
    assert len(desk.runs()) == 12
    resumed = desk.rows()
    assert size(desk, "--force") == 0
    assert desk.rows() == resumed
    desk.write(VARY + GOALS + "search: {population: 4, generations: 4}", ZDT1)
    assert (size(desk), size(desk, "--reuse")) == (2, 0)
    assert (desk.rows()[11]["number"], len(desk.runs())) == ("12", 28)
    desk.write(VARY + GOALS + "search: {population: 4, generations: 3, seed: 2}", ZDT1)
    assert size(desk, "--force") == 0
    assert designs(desk.rows()) != designs(resumed)


def test_limits_failures_and_a_space_smaller_than_the_search(desk):
    desk.write("""
vary:
  models.load.kw: [1, 2, 3, 4, 5]
  luck: {good: {}, bad: {agents.fate.does: raise}}
minimise: [cost_net]
maximise: [load_kwh]
limits:
  co2_kg: {min: 20}
  roof_m2: {sum: {models.load.kw: 0.1}, max: 0.3}
search: {population: 4}
""")
    assert size(desk) == 0
    assert [row["models.load.kw"] for row in desk.rows("front.csv")] == ["2", "3"]
    assert sorted(desk.column("status")) == ["complete"] * 3 + ["failed"] * 3
    assert len(desk.runs()) == 6


def test_an_impossible_limit_is_named_with_what_can_be_reached(desk, capsys):
    desk.write("vary: {models.load.kw: [1, 2]}\n" + GOALS + "limits: {co2_kg: {max: 5}}")
    assert size(desk) == 1
    assert "limit on co2_kg: the nearest has 12" in capsys.readouterr().err
    assert desk.column("feasible") == ["false"] * 2


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("minimise: [cost_net]", "two or more"),
        ("minimise: [cost_net, co2_kg]\nmaximise: [co2_kg]", "each once"),
        ("minimise: [cost_net, co2_gk]", "study.yaml:3: 'co2_gk' is not a number of a run's"),
        (GOALS + "limits: {discomfort_k: {max: 1}}", "Did you mean 'discomfort_kh'?"),
        (GOALS + "limits: {co2_kg: {}}", "give a `min`"),
        (GOALS + "limits: {a: {sum: {models.load.wk: 1}, max: 1}}", "mean 'models.load.kw'?"),
        (
            GOALS + "limits: {a: {sum: {models.load.kw: 1}, max: 0.5}}",
            "no design was found within a",
        ),
        (GOALS + "search: {population: 1}", "search.population"),
    ],
)
def test_a_mistake_is_refused(desk, capsys, text, said):
    desk.write("vary: {models.load.kw: [1, 2]}\n" + text)
    assert size(desk) == 2
    assert said in capsys.readouterr().err
    assert not desk.runs()


def test_every_number_that_a_summary_can_hold_may_be_an_objective():
    page = (Path(__file__).parents[2] / "docs" / "indicators.md").read_text("utf-8")
    cells = re.findall(r"^\| (`.*?`) \|", page, re.MULTILINE)
    documented = {key for cell in cells for key in re.findall(r"`(\w+)`", cell)}
    with cosim.Simulation(cosim.load("house", {"time.days": 1})) as simulation:
        simulation.advance("24h")
    numbers = {key for key, value in simulation.summary.items() if is_number(value)}
    assert {"co2_kg", "mpc_solves"} <= documented | numbers
    unknown = [key for key in documented | numbers if not is_summary_key(key)]
    assert not unknown, "add these to cosim/analysis/keys.py"


def test_an_objective_that_the_plant_lacks_stops_the_search_after_one_generation(desk, capsys):
    desk.write(VARY + "minimise: [cost_net, wind_kwh]\nsearch: {population: 2}", ZDT1)
    assert size(desk) == 2
    assert "no design's summary has 'wind_kwh'" in capsys.readouterr().err
    assert len(desk.runs()) == 2


def test_the_bundled_sizing_keeps_to_its_roof_and_finds_the_front_of_its_designs(desk):
    assert main(["init", "house-sizing", str(desk.file)]) == 0
    text = desk.file.read_text("utf-8").partition("search:")[0]
    desk.file.write_text(text + "search: {population: 3, generations: 2}", "utf-8")
    assert size(desk, "--days", "1", "--start", "2025-04-07") == 0
    points = list(
        zip(desk.column("life_cycle_cost", float), desk.column("co2_kg", float), strict=True)
    )
    assert len(set(points)) == 6
    assert [i for i, flag in enumerate(desk.column("front")) if flag == "true"] == unbeaten(points)
    assert max(desk.column("models.pv.peak_kw", float)) * 5 + 4 <= 60
