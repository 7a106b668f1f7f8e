"""What a release stored opens whole, and runs on."""

import json
from importlib import metadata

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cosim
from support import ROOT
from support.command import cosim as command

LOGS = ["whole", "interrupted", "forked", "thinned", "scripted"]
DAY = pd.Timedelta(days=1)


def succeed(*words):
    done = command(*words)
    assert done.status == 0, done.err
    return done.out


def assert_holds(today, then, place=""):
    """A later release may add keys, and changes no value."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in today, f"{place}.{key} is missing"
            assert_holds(today[key], value, f"{place}.{key}")
    elif isinstance(then, list):
        assert len(today) == len(then), place
        for number, value in enumerate(then):
            assert_holds(today[number], value, f"{place}[{number}]")
    else:
        np.testing.assert_equal(today, then, place)


def assert_same_past(run, then, end):
    past = then["signals"][then["signals"].index < end]
    assert len(past)
    assert_frame_equal(run.signals.loc[past.index, past.columns], past, check_exact=True)
    events = [frame[frame.time < end].to_dict("records") for frame in (run.events, then["events"])]
    assert_holds(*events, "events")


def assert_whole_days(run, days, then):
    assert run.complete
    signals = run.signals[then["signals"].columns]
    row = signals.index[1] - signals.index[0]
    assert len(signals) * row == days * DAY
    assert np.isfinite(signals.to_numpy()).all()


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def stored_keys(checkout):
    lines = (checkout / "tests/log/stored_fields.txt").read_text("utf-8").splitlines()
    classes = (line.partition(":") for line in lines if not line.startswith("#"))
    return {title: set(keys.replace("=", "").split()) for title, _, keys in classes}


def test_every_stored_key_is_still_listed(release):
    """A class may be renamed. tests/log/test_stored_fields.py holds the code to today's list."""
    then = stored_keys(release.source)
    today = stored_keys(ROOT).values()
    assert then
    assert [title for title, keys in then.items() if not any(keys <= kept for kept in today)] == []


def test_the_results_are_the_releases_own(version, stored):
    assert json.loads((stored("sweep") / "sweep.json").read_text("utf-8"))["release"] == version
    assert metadata.version("zeb-cosim") != version, "raise the version after a release"


@pytest.mark.parametrize("name", LOGS)
def test_a_log_reads_as_its_release_read_it(name, stored, as_read):
    run = cosim.open(stored(name))
    then = as_read[name]

    assert run.complete == then["complete"] == (name not in ("interrupted", "scripted"))
    assert_frame_equal(run.signals, then["signals"], check_exact=True)
    assert_holds(run.events.to_dict("records"), then["events"].to_dict("records"), "events")
    for attribute in ("summary", "scenario", "units", "datasheets"):
        assert_holds(getattr(run, attribute), then[attribute], attribute)
    indicators = then["indicators"]
    assert_frame_equal(run.indicators()[indicators.columns], indicators, rtol=1e-12, atol=1e-12)
    flows = [f.set_index(["source", "target"]).sort_index() for f in (run.flows(), then["flows"])]
    assert_frame_equal(*flows, rtol=1e-12, atol=1e-12)


@pytest.mark.parametrize("name", LOGS)
def test_a_log_is_reported_exported_listed_and_explained(name, stored, as_read):
    folder = stored(name)
    then = as_read[name]

    succeed("report", folder)
    assert (folder / "report.html").stat().st_size

    succeed("export", folder, "--csv", "signals.csv")
    exported = pd.read_csv("signals.csv", index_col="time", dtype=str).map(float)
    assert list(exported) == list(then["signals"])
    np.testing.assert_array_equal(exported, then["signals"])

    listed = [json.loads(line) for line in succeed("replay", folder, "--json").splitlines()]
    assert [event["topic"] for event in listed] == list(then["events"].topic)

    why = json.loads(succeed("replay", folder, "--at", "27h", "--json"))
    for key in ("time", "slot", "planned", "forecast"):
        assert_holds(why[key], then["why"][key], key)


@pytest.mark.parametrize("name", ["interrupted", "scripted"])
def test_an_unfinished_log_resumes(name, stored, as_read):
    succeed("resume", stored(name), "--no-report")

    run = cosim.open(name)
    assert_whole_days(run, 3, as_read[name])
    assert_same_past(run, as_read[name], run.signals.index[0] + DAY)
    if name == "scripted":
        assert set(run.signals["battery.setpoint_kw"].iloc[288:]) == {0.125}


@pytest.mark.parametrize("name", LOGS)
def test_a_log_forks_at_a_checkpoint(name, stored, as_read):
    then = as_read[name]
    days = 2 if then["complete"] else 1
    changes = ("--set", "models.pv.peak_kw=3", "--set", f"time.days={days + 1}")

    succeed("fork", stored(name), "--at", f"{days}d", *changes, "--out", "fork", "--no-report")

    run = cosim.open("fork")
    assert_whole_days(run, days + 1, then)
    assert_same_past(run, then, run.signals.index[0] + days * DAY)
    assert run.scenario["models"]["pv"]["peak_kw"] == 3


def test_a_logs_agents_play_back(stored, as_read):
    options = ("--set", "agents.mpc=null", "--set", "time.days=1", "--no-report")

    succeed("replay", stored("whole"), "--play", "occupants,ev", *options, "--out", "played")

    played = cosim.open("played").signals.filter(like="occupants.")
    logged = as_read["whole"]["signals"].filter(like="occupants.").loc[played.index]
    assert logged.size
    assert_frame_equal(played[logged.columns], logged, check_exact=True)


def test_a_log_of_a_users_own_classes_verifies_and_forks_within_a_day(stored, originals):
    classes = ("--with", originals / "mine.py")

    succeed("replay", stored("mine"), "--verify", *classes)
    succeed("fork", "mine", "--at", "30h", *classes, "--out", "fork", "--no-report")

    assert_frame_equal(cosim.open("fork").signals, cosim.open("mine").signals, check_exact=True)


def test_a_sweep_is_reported_and_its_logs_open(stored):
    folder = stored("sweep")
    table = (folder / "results.csv").read_bytes()
    (folder / "report.html").unlink()

    succeed("report", folder)

    assert "pv.peak_kw" in (folder / "report.html").read_text("utf-8")
    assert (folder / "results.csv").read_bytes() == table
    rows = pd.read_csv(folder / "results.csv")
    summaries = [cosim.open(folder / log).summary for log in rows.log]
    assert [summary["pv_kwh"] for summary in summaries] == pytest.approx(list(rows.pv_kwh))


def test_a_repeated_sweep_never_mixes_releases_and_loses_nothing(stored, originals):
    folder = stored("sweep")
    before = contents(folder)
    sweep = ("sweep", originals / "sweep.yaml", "--out", folder, "--logs", "--jobs", 1)

    refused = command(*sweep)

    assert refused.status == 2
    assert "release" in refused.err
    assert "--reuse" in refused.err
    assert contents(folder) == before

    succeed(*sweep, "--reuse")

    then = pd.read_csv(originals / "sweep/results.csv")
    today = pd.read_csv(folder / "results.csv")
    assert set(then) <= set(today)
    assert list(today.status) == ["complete", "complete"]
    assert set(today.log).isdisjoint(then.log)
    logs = {path: content for path, content in before.items() if "logs" in path.parts}
    assert logs
    assert logs.items() <= contents(folder).items()


def test_exported_fmus_take_their_models_places(stored, originals):
    if not (originals / "fmus").exists():
        pytest.skip("needs a C compiler")
    fmus = {f"models.{path.stem}.fmu": str(path) for path in stored("fmus").glob("*.fmu")}

    run = cosim.run(cosim.load("house", {"time.days": 1, **fmus}), "run")

    assert run.complete
    assert len(fmus) == 3
    assert run.summary["heat_pump_heat_kwh"] > run.summary["heat_pump_electric_kwh"] > 0
    assert run.summary["hot_water_kwh"] > 0
    assert run.signals["battery.power_kw"].any()
    assert (run.events.topic == "plan").any()
