import tempfile

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import cosim
from cosim.log.file import LogFile
from support.logs import WITH_PARTS, assert_same_run, cli, small, stop_after


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return cosim.run(small(), tmp_path_factory.mktemp("unbroken"))


@settings(max_examples=20)
@given(steps=st.integers(0, 72))
@example(steps=24)
@example(steps=71)
def test_stopping_anywhere_and_resuming_changes_nothing(unbroken, steps):
    with tempfile.TemporaryDirectory() as out:
        stop_after(small(), out, steps)
        assert cosim.open(out).summary["steps"] == steps
        assert cli("resume", out, *WITH_PARTS) == 0
        assert_same_run(cosim.open(out), unbroken)


@pytest.mark.parametrize("overrides", [{"agents.mpc": None}, {}], ids=["rules", "mpc"])
def test_the_house_resumes_to_the_same_run(tmp_path, overrides):
    house = cosim.load("house", {"time.start": "2025-03-03", "time.days": 3} | overrides)
    stop_after(house, tmp_path / "out", 400)
    assert cli("resume", tmp_path / "out") == 0
    assert_same_run(cosim.open(tmp_path / "out"), cosim.run(house, tmp_path / "whole"))


def test_a_script_s_commands_stay_as_it_left_them(tmp_path):
    for out, steps in (("stopped", 10), ("whole", 100)):
        with cosim.Simulation(small(), tmp_path / out) as simulation:
            simulation["store.setpoint_kw"] = 1.0
            simulation.advance(30)
            simulation["store.setpoint_kw"] = -2.0
            simulation.advance(steps)
    assert cli("resume", tmp_path / "stopped", *WITH_PARTS) == 0
    assert_same_run(cosim.open(tmp_path / "stopped"), cosim.open(tmp_path / "whole"))


CARELESS = """
import random, cosim

class Counter(cosim.Agent):
    def setup(self, parameters, context):
        self.count, self.setpoint = 0, context.command("store.setpoint_kw")
        context.every(cosim.Phase.CONTROL, self.act)

    def act(self):
        self.count += 1
        self.setpoint.value = self.count

class Sleeper(Counter):
    def act(self):
        self.count += 1
        self.setpoint.value = self.count > 65

class Late(cosim.Model):
    signal: float = cosim.Output("1 from the 66th step", unit="1")

    def setup(self, parameters, site):
        self.count = 0

    def step(self, dt):
        self.count += 1
        self.signal = float(self.count > 65)

class Gambler(Counter):
    def act(self):
        self.setpoint.value = random.random()
"""


@pytest.mark.parametrize("steps", [30, 60])
@pytest.mark.parametrize("kind", ["Counter", "Gambler"])
def test_an_agent_that_keeps_state_outside_its_memory(tmp_path, kind, steps):
    own, out = tmp_path / "careless.py", tmp_path / "out"
    own.write_text(CARELESS)
    stop_after(small({"agents.keeper.type": f"{own}:{kind}"}), out, steps)
    assert cli("resume", out, *WITH_PARTS, "--with", own) == 0
    run = cosim.open(out)
    if kind == "Counter":
        assert run.signals["store.setpoint_kw"].tolist() == list(range(1, 73))
        assert not run.summary["warnings"]
    else:
        assert run.complete
        assert "unseeded random numbers" in run.summary["warnings"][-1]


@pytest.mark.parametrize(
    ("key", "kind", "signal"),
    [("agents.keeper", "Sleeper", "store.setpoint_kw"), ("models.late", "Late", "late.signal")],
)
def test_stray_state_is_noticed_before_it_shows_in_any_signal(tmp_path, key, kind, signal):
    own, out, branch = tmp_path / "careless.py", tmp_path / "out", tmp_path / "branch"
    own.write_text(CARELESS)
    files = (*WITH_PARTS, "--with", own, "--no-report")
    stop_after(small({f"{key}.type": f"{own}:{kind}"}), out, 60)
    assert cli("resume", out, *files) == 0
    assert cosim.open(out).signals[signal].tolist() == [0] * 65 + [1] * 7
    assert cli("fork", out, "--at", "60h", "--out", branch, "--set", "seed=2", *files) == 0
    (warning,) = cosim.open(branch).summary["warnings"]
    assert warning.startswith(f"{key}: the fork sets back self.count.")
    assert cli("replay", branch, "--verify", *files[:-1]) == 0


def test_agents_that_keep_to_their_memory_resume_from_the_checkpoint(tmp_path):
    stop_after(small(), tmp_path, 30)
    with LogFile(tmp_path) as log:
        assert log.checkpoint(0).untracked == []
