"""`cosim score`, its JSON and its page."""

import json
from dataclasses import replace

import pytest

import cosim as api
from cosim.report.score import score_page, verdicts, warnings_of
from cosim.score.scorecard import Scoring
from cosim.simulation import summarise
from support.command import cosim
from support.house import periods
from support.pages import MARKUP, Visit, assert_shows, figures_of, launch, text_of
from support.scores import battery, metered

NIGHT = {"buy": periods(0.3, h00_06=0.1), "sell": 0}


def written(folder, scenario):
    (folder / "case.yaml").write_text(json.dumps(scenario), "utf-8")
    return folder / "case.yaml"


@pytest.fixture(scope="module")
def scored(tmp_path_factory):
    """A battery and a job behind a meter, with no MPC of its own."""
    folder = tmp_path_factory.mktemp("score")
    scenario = metered(NIGHT, battery(), days=4, appliances={}) | {"name": MARKUP}
    job = {"power_kw": 1, "duration": "2h", "window": "00:00-24:00", "usual_start": "18:00"}
    scenario["agents"]["occupants"]["appliances"] = {"dryer": job}
    path = written(folder, scenario)
    done = cosim("score", path, "--out", folder / "out", "--jobs", 2)
    assert done.status == 0, done.err
    return path, folder / "out", json.loads((folder / "out" / "score.json").read_text()), done


def test_the_four_costs_are_those_of_the_three_days_after_the_warm_up(scored):
    score = scored[2]
    load = 6 * 0.1 + 18 * 0.3
    assert score["warm_up_h"] == 24
    assert score["rules"]["cost"] == pytest.approx(3 * (load + 2 * 0.3))
    assert score["tuned_rules"]["cost"] == pytest.approx(3 * (load + 2 * 0.1))
    assert score["bound"]["cost"] == pytest.approx(3 * (load + 2 * 0.1 - 6 * 0.2), abs=1e-3)
    assert score["mpc"]["cost"] == pytest.approx(score["bound"]["cost"], abs=0.05)
    assert score["gap_share"] == pytest.approx(1, abs=0.02)
    assert "The MPC saves 3." in scored[3].out


def test_the_overrides_reproduce_the_tuned_run(scored):
    tuned = scored[2]["tuned_rules"]
    assert tuned["overrides"]["agents.mpc"] is None
    summary = summarise(api.load(scored[0], tuned["overrides"]))
    del summary["timing"]
    assert summary.items() <= tuned.items()


def test_the_page_shows_the_json_s_figures_and_keeps_text_as_text(scored):
    _, out, score, _ = scored
    shown = dict(figures_of(out / "report.html"))
    for column in ("rules", "tuned_rules", "mpc", "bound"):
        assert_shows(shown[f"{column}:cost"], score[column]["cost"])
    assert MARKUP in text_of(out / "report.html")
    for browser in launch():
        with Visit(browser, out / "report.html") as page:
            assert page.locator("#chart-mean-day .scatterlayer .trace").count() == 5


def test_a_score_is_replaced_only_by_force(scored):
    path, out, *_ = scored
    assert "--force" in cosim("score", path, "--out", out).err
    assert "cosim score" in cosim("report", out).err


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        ("tariff=null", "tariff: {buy"),
        ("models.grid=null", "grid: {}"),
        ("indicators.warm_up=9d", "Shorten it"),
        ("agents.mpc.slot=7min", "divide a day"),
    ],
)
def test_wrong_input_is_refused_before_anything_is_written(scored, tmp_path, change, remedy):
    done = cosim("score", scored[0], "--out", tmp_path / "out", "--set", change)
    assert done.status == 2
    assert remedy in done.err
    assert not (tmp_path / "out").exists()


@pytest.fixture(scope="module")
def card():
    scenario = metered(NIGHT, battery(), days=4, mpc={}) | {"indicators": {"warm_up": "0d"}}
    with Scoring(api.load(scenario)) as scoring:
        return scoring.finish()


def test_a_stated_warm_up_holds_even_if_it_is_none(card):
    assert card.overrides == {"agents.mpc": None}
    assert card.data()["rules"]["hours"] == 96


def test_a_loss_and_worse_comfort_are_called_so(card):
    rules = card.runs["rules"]
    summary = rules.result.summary | {"discomfort_kh": 3.0}
    summary["cost_net"] += 2
    worse = replace(rules, result=replace(rules.result, summary=summary))
    lost = replace(card, runs=card.runs | {"mpc": worse})
    loss, comfort = verdicts(lost)
    assert "%" not in loss
    assert lost.data()["gap_share"] < 0
    assert len(score_page(lost).tiles) == len(score_page(card).tiles) - 1  # no gap captured
    assert loss.startswith("The MPC loses: it costs 2.00 EUR more than tuned rules.")
    assert comfort.startswith("The MPC is less comfortable. Discomfort: 3.0 K·h, against 0.0")


def test_a_bound_that_was_lowered_says_so(card):
    lowered = replace(card, bound=replace(card.bound, program_cost=card.bound.cost + 1))
    assert not card.data()["bound"]["is_lowered"]
    assert lowered.data()["bound"]["is_lowered"]
    assert "more than a real run" in warnings_of(lowered)[0]
