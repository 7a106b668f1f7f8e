"""An agent that is a generator verifies, resumes and forks exactly."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import cosim
from support import processes
from support.logs import assert_same_run, cli, events_of, stop_after
from support.processes import entry, scenario

WITH = ("--with", processes.__file__, "--no-report")
STAIRS = [1.0 + hour // 5 for hour in range(72)]


def stairs():
    pinger = entry("Pinger", minutes=[30, 1500, 1500, 2000, 4000])
    return scenario({"pinger": pinger, "stairs": entry("Stairs"), "wait": entry("Impatient")})


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    return cosim.run(stairs(), tmp_path_factory.mktemp("base"))


def fork(run, hour, out, *changes):
    sets = [word for change in changes for word in ("--set", change)]
    assert cli("fork", run.path, "--at", f"{hour}h", "--out", out, *sets, *WITH) == 0
    assert cli("replay", out, "--verify", *WITH[:2]) == 0
    return cosim.open(out)


@settings(max_examples=6)
@given(steps=st.integers(0, 71))
@example(steps=48)
def test_it_resumes_from_anywhere(base, steps):
    with tempfile.TemporaryDirectory() as out:
        stop_after(stairs(), out, steps)
        assert cli("resume", out, *WITH) == 0
        assert_same_run(cosim.open(out), base)


@settings(max_examples=6)
@given(first=st.integers(1, 50), later=st.integers(0, 20))
@example(first=25, later=0)
@example(first=24, later=9)
def test_forks_that_change_something_else_leave_it_as_it_was(base, first, later):
    with tempfile.TemporaryDirectory() as folder:
        once = fork(base, first, Path(folder, "once"), "name=once")
        twice = fork(once, first + later, Path(folder, "twice"), "name=twice")
        assert twice.signals.equals(base.signals)
        assert events_of(twice) == events_of(base)
        assert twice.summary["warnings"] == []


def test_after_a_fork_it_reads_the_new_plant(base, tmp_path):
    run = fork(base, 27, tmp_path, "models.sink.gain=2")
    taken_kwh = sum(STAIRS[:27]) + 2 * sum(STAIRS[27:70])
    reports = run.events[run.events.sender == "stairs"].payload
    assert reports.iloc[-1] == {"what": f"70 {taken_kwh}"}


def test_a_changed_key_takes_effect_where_the_generator_stands(base, tmp_path):
    run = fork(base, 27, tmp_path, "agents.stairs.rise_kw=10")
    expected = STAIRS[:30] + [6.0 + 10 * (1 + hour // 5) for hour in range(42)]
    assert run.signals["sink.setpoint_kw"].tolist() == expected
    (warning,) = run.summary["warnings"]
    assert "goes on across the fork, with a new self.rise_kw" in warning


def test_one_that_is_given_another_command_begins_again_and_says_so(base, tmp_path):
    other = f"models.other={{type: '{processes.__file__}:Sink'}}"
    run = fork(base, 27, tmp_path, other, "agents.stairs.target=other.setpoint_kw")
    assert run.signals["other.setpoint_kw"][27:].tolist() == STAIRS[:45]
    assert run.signals["sink.setpoint_kw"][27:].tolist() == [0.0] * 45
    assert any("its `run` begins again" in text for text in run.summary["warnings"])


@pytest.mark.parametrize("name", ["stairs", "pinger"])
def test_it_can_be_played_back_and_can_hear_one_that_is(base, tmp_path, name):
    assert cli("replay", base.path, "--play", name, "--out", tmp_path, *WITH) == 0
    assert cosim.open(tmp_path).signals.equals(base.signals)
    assert events_of(cosim.open(tmp_path)) == events_of(base)


def test_a_takeover_outlasts_a_fork_in_the_middle_of_a_wait(tmp_path):
    changes = {"time.days": 2, "agents.mpc": None, "models.battery.initial_kwh": 9}
    changes |= {"agents.ev.return_spread": "0min", "agents.boost": entry("Boost")}
    base = cosim.run(cosim.load("house", changes), tmp_path / "base")
    run = fork(base, 42, tmp_path / "fork", "models.pv.peak_kw=3")
    setpoint_kw = run.signals["battery.setpoint_kw"]
    assert setpoint_kw["2025-01-02 17:25":"2025-01-02 18:30"].tolist() == [0, *[-2] * 12, 0]
