import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.cli.main import main
from cosim.scenario.kinds import kind_of
from cosim.scenario.layers import bundled
from cosim.studies.sweep import Sweep
from cosim.studies.table import write_table
from support.pages import text_of
from support.studies import Desk, InlinePool

pytestmark = pytest.mark.usefixtures("inline")


def test_all_combinations_give_their_own_bills(desk):
    desk.write("vary: {models.load.kw: [1, 2], tariff.buy: {from: 0.1, to: 0.3, step: 0.1}}")
    assert desk.run() == 0
    assert desk.column("tariff.buy") == ["0.1", "0.2", "0.3"] * 2
    bills = [24 * kw * price for kw in (1, 2) for price in (0.1, 0.2, 0.3)]
    assert desk.column("cost_net", float) == pytest.approx(bills)
    described = json.loads((desk.out / "sweep.json").read_text())
    assert (described["format"], described["status"]) == (1, "complete")
    assert [axis["values"] for axis in described["axes"]] == [[1, 2], [0.1, 0.2, 0.3]]


def test_a_row_is_the_summary_of_the_same_run_alone(desk):
    desk.write("seeds: [1, 7]", base="{extends: house, agents: {mpc: null}}")
    assert desk.run("--days", "1", "--start", "2025-06-02") == 0
    changes = {"agents.mpc": None, "time.days": 1, "time.start": "2025-06-02", "seed": 7}
    alone = cosim.run(cosim.load("house", changes), desk.folder / "alone").summary
    numbers = {key: value for key, value in alone.items() if isinstance(value, float)}
    first, second = desk.rows()
    assert {key: float(second[key]) for key in numbers} == numbers
    assert first["load_kwh"] != second["load_kwh"]


def test_one_at_a_time_in_each_group_runs_the_base_once(desk):
    desk.write("""
combine: one_at_a_time
groups: {length: {short: {}, long: {time.days: 2}}}
vary:
  models.load.kw: [3]
  tariff.buy: [0.25, 0.5]
  power: {usual: {}, dirty: {tariff.co2_kg_per_kwh: 1}}
compare: {reference: {varied: base}}
""")
    assert desk.run() == 0
    assert desk.column("models.load.kw", float)[:6] == [1, 3, 1, 1, 1, 1]
    assert desk.column("tariff.buy", float)[:6] == [0.25, 0.25, 0.25, 0.5, 0.25, 0.25]
    assert desk.column("power")[:6] == ["usual"] * 5 + ["dirty"]
    assert desk.column("reference", int) == [1] * 6 + [7] * 6
    assert desk.column("saving", float) == pytest.approx(
        [0, -12, 0, -6, 0, 0, 0, -24, 0, -12, 0, 0]
    )
    assert len(desk.runs()) == 8


def test_listed_cases_pay_back_against_the_reference_of_their_group(desk):
    desk.write(
        """
groups: {tariff.buy: [0.25, 0.5]}
cases:
  bare: {models.load.kw: 2}
  better: {models.load.kw: 1.5, economics.prices.other.fixed: 2190}
compare: {reference: {case: bare}, price_changes_pct: [-50, 30]}
""",
        base="{extends: toy.yaml, economics: {price_rise_per_year: 0.1}}",
    )
    assert desk.run() == 0
    bare, better, _, dearer = desk.rows()
    # 0.5 kW at 0.25 saves 1095 in the first year, 1204.5 in the second and 1324.95 in the third.
    expected = {
        "saving_per_year": 1095,
        "extra_capital_cost": 2190,
        "grid_reduction_share": 0.25,
        "co2_reduction_kg": 6,
        "payback_years": 1 + 1095 / 1204.5,
        "prices_down_50_payback_years": 3 + (4380 - 1095 - 1204.5 - 1324.95) / 1457.445,
        "prices_up_30_payback_years": 1 + (2190 / 1.3 - 1095) / 1204.5,
    }
    assert {key: float(better[key]) for key in expected} == pytest.approx(expected)
    assert float(dearer["payback_years"]) == pytest.approx(1)
    assert bare["payback_years"] == ""


def test_a_payback_beyond_the_life_is_called_that_in_the_table_and_on_the_page(desk, capsys):
    desk.write(
        """
cases:
  bare: {models.load.kw: 2}
  lasting: {economics.works.wall: {fixed: 21900, life_years: 11}}
  frail: {economics.works.wall: {fixed: 21900, life_years: 5}}
  useless: {models.load.kw: 2, economics.works.wall: {fixed: 100}}
compare: {reference: {case: bare}}
""",
        base="{extends: toy.yaml, economics: {years: 10, discount_rate: 0}}",
    )
    assert desk.run() == 0
    _, lasting, frail, useless = desk.rows()
    assert float(frail["payback_years"]) == pytest.approx(10)  # 1 kW at 0.25 saves 2190 a year
    assert float(frail["extra_life_cycle_cost"]) == pytest.approx(2 * 21900 - 10 * 2190)
    assert (lasting["payback_remark"], lasting["shortest_life_years"]) == ("", "11")
    assert frail["payback_remark"].startswith("does not pay back within its life")
    assert useless["payback_remark"].startswith("never pays back")
    said = "Case 3: The investment does not pay back within its life."
    assert said in capsys.readouterr().err
    assert said in text_of(desk.out / "report.html")


@pytest.mark.parametrize(("stated", "count"), [("null", 1), ("9", 0)])
def test_a_sweep_of_the_building_says_once_that_it_resizes_the_emitter(desk, capsys, stated, count):
    building = f"{{emitter: radiator, emitter_kw: {stated}}}"
    base = f"{{extends: house, agents: {{mpc: null}}, models: {{building: {building}}}}}"
    desk.write("vary: {models.building.wall_u_w_m2k: [1, 0.5, 0.2]}", base=base)
    assert desk.run("--days", "1", "--set", "time.step=1h") == 0
    assert capsys.readouterr().err.count("set models.building.emitter_kw: ") == count


def test_a_partial_reference_is_each_cases_twin_and_combinations_can_be_left_out(desk):
    desk.write("""
vary: {models.load.kw: [1, 2, 3], tariff.buy: [0.1, 0.2]}
exclude: [{models.load.kw: 2, tariff.buy: 0.1}]
compare: {reference: {models.load.kw: 3}}
""")
    assert desk.run() == 0
    assert desk.column("saving", float) == pytest.approx([4.8, 9.6, 4.8, 0, 0])


def test_paths_start_at_the_sweep_file_and_a_case_may_swap_the_base(desk):
    (desk.folder / "five.txt").write_text("5")
    (desk.folder / "other.yaml").write_text("extends: toy.yaml\nmodels: {load: {kw: 10}}")
    desk.write("cases: [{models: {load: {file: five.txt}}}, {base: other.yaml}]")
    assert desk.run() == 0
    assert desk.column("grid_import_kwh", float) == pytest.approx([144, 240])
    assert desk.column("models.load.file") == ["five.txt", None]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("vary:\n  models.load.kw:\n  - 1\n  - -1", "study.yaml:5: models.load.kw cannot be -1"),
        ("vary: {models.load.wk: [1]}", "study.yaml:2: models.load has no setting 'wk'"),
        ("vary: {models.load.file: [toy.py, gone.txt]}", "there is no file"),
        ("vary: {models.load.file: [null, toy.py]}", "That is case 2 (models.load.file = toy.py)"),
        ("vary: {models.laod: [null]}", "Did you mean 'load'?"),
        ("vary: {models.load.kw: 3}", "needs its values"),
        ("vary: {models.load.kw: []}", "needs its values"),
        ("vary: {models.load.kw: [1, 1]}", "lists 1 twice"),
        ("vary: {models: {load: {kw: [1, 2]}}}", "Write a whole dotted key"),
        ("vary: {models.load.kw: {from: 1, to: 2}}", "needs a `step`"),
        ("vary: {models.load.kw: {from: 1, to: 2, step: 1e-9}}", "longer `step`"),
        ("vary: {models.load.kw: {min: 1, max: 2}}", "has no setting"),
        ("vary: {status: {a: {}}}", "column 'status'"),
        ("vary: {seed: [1, 2]}\nseeds: 2", "seed is varied twice"),
        ("vary: {tariff.buy: [1]}\ncases: [{tariff: {buy: 2}}]", "tariff.buy is varied twice"),
        ("vary: {tariff.buy: {from: 1, to: 999, step: 1}}\nseeds: 999", "998,001 cases"),
        ("vray: {}", "Did you mean 'vary'?"),
        ("name: idle", "nothing is varied"),
        ("seeds: 0", "a count from 1"),
        ("seeds: true", "a count from 1"),
        ("cases: [3]", "as a mapping"),
        ("seeds: 2\nformat: 2", "Upgrade"),
        ("seeds: 2\nminimise: [a, b]", "cosim size"),
        ("seeds: 2\ncompare: {reference: {sead: 1}}", "Did you mean 'seed'?"),
        ("cases: {bare: {}}\ncompare: {reference: {case: bar}}", "Did you mean 'bare'?"),
        (
            "seeds: 2\nexclude: [{seed: 1}]\ncompare: {reference: {seed: 1}}",
            "removes the reference",
        ),
    ],
)
def test_a_mistake_is_refused_before_anything_runs(desk, capsys, text, said):
    desk.write(text)
    assert desk.run() == 2
    assert said in capsys.readouterr().err
    assert not desk.runs()
    assert not desk.out.exists()


def test_an_option_cannot_set_what_is_varied(desk, capsys):
    desk.write("vary: {time.days: [1, 2]}")
    assert desk.run("--days", "3") == 2
    assert "time.days is varied" in capsys.readouterr().err


def test_an_interrupted_sweep_resumes_to_the_same_table(desk, monkeypatch):
    desk.write("vary: {models.load.kw: [1, 2, 3, 4]}")
    with monkeypatch.context() as patch:
        patch.setattr(InlinePool, "interrupt_after", 2)
        assert desk.run() == 130
    assert desk.column("status") == ["complete"] * 2 + ["pending"] * 2
    assert desk.run() == 0
    assert len(desk.runs()) == 4
    resumed = desk.rows()
    assert desk.run("--force") == 0
    assert (len(desk.runs()), desk.rows()) == (8, resumed)


def test_results_are_replaced_only_on_request(desk):
    (desk.folder / "kw.txt").write_text("1")
    desk.write("vary: {models.load.file: [null, kw.txt]}")
    assert desk.run() == 0
    (desk.out / "results.csv").write_text("my notes")
    assert desk.run() == 0
    (desk.folder / "kw.txt").write_text("2")
    assert desk.run() == 2
    (desk.folder / "kw.txt").write_text("no number")
    assert desk.run("--force") == 2
    assert (desk.out / "results.csv").read_text() == "my notes"
    (desk.folder / "kw.txt").write_text("2")
    assert desk.run("--reuse") == 0
    assert desk.column("grid_import_kwh", float) == pytest.approx([24, 72])
    assert len(desk.runs()) == 3
    (desk.out / "cases.sqlite").write_text("damaged")
    assert (desk.run(), desk.run("--force")) == (2, 0)


def test_logs_are_kept_on_request(desk):
    desk.write("vary: {models.load.kw: [1, 2]}")
    assert desk.run() == 0
    assert not (desk.out / "logs").exists()
    assert desk.run("--logs") == 0
    summaries = [cosim.open(desk.out / log).summary for log in desk.column("log")]
    assert [each["grid_import_kwh"] for each in summaries] == pytest.approx([24, 48])


def test_users_text_stays_text(desk):
    desk.write('vary: {"@x": {"=1+1": {}, "a,\\"b\\nü": {}}, steps: {few: {}}, tariff.buy: [-0.1]}')
    assert desk.run() == 0
    assert desk.column("'@x") == ["'=1+1", 'a,"b\\nü']
    assert desk.column("tariff.buy") == ["-0.1"] * 2
    assert (desk.column("steps")[0], desk.column("summary.steps")[0]) == ("few", "24")


@given(st.text(), st.floats(allow_nan=False, allow_infinity=False))
def test_no_text_becomes_a_formula_and_numbers_read_back(tmp_path_factory, text, number):
    desk = Desk(tmp_path_factory.mktemp("table"))
    desk.out.mkdir()
    write_table(desk.out / "results.csv", ["text", "number"], [{"text": text, "number": number}])
    (row,) = desk.rows()
    assert not row["text"].lstrip().startswith(("=", "+", "-", "@"))
    assert float(row["number"]) == number


@pytest.mark.parametrize("name", [n for n, path in bundled().items() if kind_of(path) == "sweep"])
def test_bundled_sweeps_have_valid_cases(name):
    sweep = Sweep(name)
    first, last = sweep.case(1), sweep.case(len(sweep))
    assert first.scenario.data != last.scenario.data


def test_list_init_and_check_know_sweeps(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["list"]) == 0
    assert "house-sweep" in capsys.readouterr().out.partition("Sweeps")[2].partition("Sizings")[0]
    assert main(["init", "house-sweep"]) == 0
    assert "cosim sweep house-sweep.yaml" in capsys.readouterr().out
    assert main(["check", "house-sweep.yaml"]) == 0
    assert "9 cases" in capsys.readouterr().out
    assert main(["run", "house-sweep.yaml"]) == main(["sweep", "house"]) == 2


@pytest.mark.parametrize(
    "text",
    [
        "vary: {models.load: [null, {}], models.load.kw: [2, 3]}",
        "groups: {load: {none: {models.load: null}, one: {}}}\nvary: {models.load.kw: [2, 3]}",
    ],
)
def test_a_row_that_says_a_device_is_removed_has_none(desk, text):
    desk.write(text)
    assert desk.run("--no-report") == 0
    assert desk.column("grid_import_kwh", float) == pytest.approx([0, 0, 48, 72])
    assert len(desk.runs()) == 3


@pytest.mark.parametrize("logs", [(), ("--logs",)])
def test_a_table_without_results_points_to_the_logs(desk, capsys, logs):
    desk.write("seeds: 1", base="{extends: toy.yaml, tariff: null, models: null}")
    assert desk.run("--no-report", *logs) == 0
    assert ("Add --logs" in capsys.readouterr().err) == (not logs)
    assert main(["resume", str(desk.out)]) == 2
    assert "To resume it, repeat its command" in capsys.readouterr().err
