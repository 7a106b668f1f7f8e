"""Which commands write a report, where, and what happens when that fails."""

import json
import shutil

import pytest

import cosim as api
from cosim.report import page
from cosim.report.baseline import saving_text
from support.command import cosim
from support.logs import WITH_PARTS, small, stop_after, write_scenario
from support.pages import assert_shows, data_of, figures_of, sections_of, text_of

FUSE = """
import cosim

class Fuse(cosim.Model):
    hours: float = cosim.State("", unit="h")
    def step(self, dt):
        self.hours += 1.0
        if self.hours > 30:
            raise ValueError("blown")
"""


@pytest.fixture
def done(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    api.run(small(), "done")
    write_scenario(small(), tmp_path / "small.yaml")
    stop_after(small(), "half", 30)
    return tmp_path


@pytest.mark.parametrize("wanted", [True, False])
@pytest.mark.parametrize(
    "words",
    [
        ["run", "small.yaml", "--out", "half", "--force"],
        ["resume", "half", *WITH_PARTS],
        ["fork", "done", "--at", "2025-01-02", "--out", "half", "--force", *WITH_PARTS],
        ["replay", "done", "--play", "visitor", "--out", "half", "--force", *WITH_PARTS],
    ],
    ids=lambda words: words[0],
)
def test_every_run_ends_with_its_report_s_path(done, words, wanted):
    said, report = cosim(*words, *["--no-report"] * (not wanted)), done / "half/report.html"
    assert (said.status, report.exists()) == (0, wanted)
    assert said.out.endswith(f"Report: {report}\n") == wanted


def test_a_report_that_fails_is_a_warning_and_loses_nothing(done, monkeypatch):
    monkeypatch.setattr(page, "render", lambda _: 1 / 0)
    said = cosim("run", "small.yaml", "--out", "new")
    assert said.status == 0
    assert "no report (division by zero)" in said.err
    assert sorted(path.name for path in (done / "new").iterdir()) == ["run.h5", "summary.json"]
    assert cosim("report", "new").status == 1


def test_a_failed_run_keeps_its_status_and_gets_a_report(tmp_path):
    (tmp_path / "fuse.py").write_text(FUSE)
    (tmp_path / "fuse.yaml").write_text(
        "time: {days: 2, step: 1h}\nmodels: {f: {type: fuse.py:Fuse}}"
    )
    said = cosim("run", tmp_path / "fuse.yaml", "--out", tmp_path / "o")
    assert said.status == 1
    assert "incomplete" in text_of(tmp_path / "o/report.html")


def test_only_a_run_s_own_report_is_replaced_without_force(done):
    assert [cosim("report", "done").status for _ in range(2)] == [0, 0]
    (done / "done/report.html").write_text("mine")
    for words in (["report", "done"], ["compare", "done", "half", "--out", "done"]):
        assert "--force" in cosim(*words).err
    assert cosim("report", "done", "--out", "done/run.h5", "--force").status == 2
    assert (done / "done/report.html").read_text() == "mine"
    assert cosim("report", "done/run.h5", "--force").status == 0
    assert api.open("done").complete


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["report", "nowhere"], "no log at nowhere"),
        (["report", "."], "holds no result"),
        (["report", "small.yaml"], "not an HDF5 file"),
        (["report", "done", "--out", "small.yaml/x.html"], "cannot write"),
        (["compare", "done"], "two runs or more"),
        (["compare", "done", "nowhere"], "no log at nowhere"),
        (["run", "small.yaml", "--baseline"], "has no MPC"),
    ],
)
def test_bad_input_is_refused_and_leaves_nothing(done, words, cause):
    said = cosim(*words)
    assert (said.status, cause in said.err, (done / "results").exists()) == (2, True, False)


def test_the_baseline_is_the_scenario_on_rules_and_the_saving_is_stated(house):
    run, rules = api.open(house), api.open(house / "baseline")
    del run.scenario["agents"]["mpc"]
    assert run.scenario == rules.scenario
    saving = rules.summary["cost_net"] - run.summary["cost_net"]
    for text in ((house / "said.txt").read_text("utf-8"), text_of(house / "report.html")):
        assert f"the MPC saves {saving:.2f} EUR" in text


def test_a_loss_or_a_shortfall_is_not_sold_as_a_saving():
    own = {"cost_net": 8.0, "co2_kg": 12.0, "ev_shortfall_kwh": 3.0, "currency": "EUR"}
    assert saving_text(own, {"cost_net": 10.0, "co2_kg": 10.0}) == (
        "Against the rules, the MPC saves 2.00 EUR (20.0 %) on the bill; "
        "it adds 2.0 kg (20.0 %) of CO₂. EV charge missing at departures rises by 3.0 kWh."
    )


def test_a_baseline_of_another_run_is_passed_over(house, tmp_path):
    shutil.copytree(house / "baseline", tmp_path / "baseline")
    assert cosim("run", "house", "--days", 1, "--baseline", "--out", tmp_path).status == 2
    assert cosim("run", "house", "--days", 1, "--out", tmp_path).status == 0
    assert "Against the rules" not in sections_of(tmp_path / "report.html")


def test_compare_shows_what_differs_and_by_how_much(house, tmp_path):
    assert cosim("compare", house / "baseline", house, "--out", tmp_path / "c.html").status == 0
    text = text_of(tmp_path / "c.html")
    assert f"Key baseline {house.name} agents.mpc absent {{objective: cost}} – is not" in text
    bills = [
        json.loads((f / "summary.json").read_text())["cost_net"]
        for f in (house / "baseline", house)
    ]
    shown = dict(figures_of(tmp_path / "c.html"))
    for number, bill in enumerate(bills):
        assert_shows(shown[f"{number}:cost_net"], bill)
    assert f"−{bills[0] - bills[1]:.2f}" in text


@pytest.mark.parametrize(("start", "shift_h"), [("2025-01-02", 24), ("2025-06-01", 0)])
def test_runs_are_overlaid_by_the_clock_or_else_by_their_starts(done, start, shift_h):
    api.run(small({"time.start": start, "time.days": 1, "time.step": "30min"}), "other")
    assert cosim("compare", "done", "other", "half").status == 0
    report = done / "results/compare/report.html"
    starts = {key[0]: track["from"] for key, track in data_of(report)["tracks"].items()}
    assert starts == {"0": 0, "1": 3600 * shift_h, "2": 0}
    assert "different lengths of time" in text_of(report)
    assert "half: The run is incomplete" in text_of(report)
