"""Whatever stands between a run and its machine code costs only time."""

import os
import subprocess
import sys

import pytest

import cosim
from cosim.codegen import cache, compiled
from cosim.codegen.cache import STEPS_BEFORE_BUILDING, library_for
from cosim.codegen.compiled import component_for
from cosim.kernel.native import NativeComponent
from support import ROOT
from support.stepping import Rig, bundled_model, native_rig, needs_compiler, user_model

pytestmark = [needs_compiler, pytest.mark.skipif(sys.platform != "linux", reason="XDG_CACHE_HOME")]


@pytest.fixture(autouse=True)
def steps(tmp_path, monkeypatch):
    """The folder of an empty cache, in what is as good as a new process."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("COSIM_COMPILE", raising=False)
    library_for.cache_clear()
    yield tmp_path / "cache" / "zeb-cosim" / "steps"
    library_for.cache_clear()


def ends_in_c(count=STEPS_BEFORE_BUILDING + 50, make=lambda: bundled_model("battery")):
    """Step a model as a run would, and hold each step against the interpreter's."""
    rig, python = Rig(component_for(make())), native_rig(make())
    for n in range(count):
        inputs = {"setpoint_kw": n % 17 - 8.2}
        assert rig.step(300.0, inputs) == python.step(300.0, inputs)
    assert rig.component.get_state() == python.component.get_state()
    return getattr(rig.component, "is_in_c", False)


def test_a_short_run_compiles_nothing_and_a_long_one_changes_over(steps):
    assert not ends_in_c(10)
    assert not steps.exists()
    assert ends_in_c()
    library_for.cache_clear()
    assert ends_in_c(1)


def test_short_runs_in_one_process_add_up():
    assert [ends_in_c(STEPS_BEFORE_BUILDING // 2 - 1) for _ in range(3)] == [False, False, True]


@pytest.mark.parametrize("cc", ["no-such-compiler", "false", "true", "'unclosed"])
def test_a_compiler_that_is_missing_or_builds_nothing(monkeypatch, cc):
    monkeypatch.setenv("CC", cc)
    assert not ends_in_c()


def test_compiling_can_be_switched_off(monkeypatch):
    monkeypatch.setenv("COSIM_COMPILE", "0")
    assert not ends_in_c()


def test_windows_interprets(monkeypatch):
    model = bundled_model("battery")
    with monkeypatch.context() as patch:
        patch.setattr(compiled, "system_compiler", lambda: pytest.fail("no compiler is wanted"))
        patch.setattr(sys, "platform", "win32")
        assert type(component_for(model)) is NativeComponent


def test_a_cache_that_cannot_be_written(steps):
    steps.parent.mkdir(parents=True)
    steps.write_text("a file in the folder's place")
    assert ends_in_c()


FILL = (
    "from support.stepping import *; rig = compiled_rig(bundled_model('battery'));"
    "print(rig.step(300.0, {'setpoint_kw': 2.0}))"
)


def fill_elsewhere(count):
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests")}
    command = [sys.executable, "-c", FILL]
    running = [
        subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)
        for _ in range(count)
    ]
    return [(each.communicate()[0].strip(), each.returncode) for each in running]


def test_processes_fill_one_cache_at_once_and_damage_to_it_is_mended(steps):
    expected = native_rig(bundled_model("battery")).step(300.0, {"setpoint_kw": 2.0})
    assert fill_elsewhere(3) == [(str(expected), 0)] * 3
    digest, library = sorted(steps.iterdir())
    whole = library.read_bytes()
    for file, content in ((library, whole[:5000]), (library, b""), (digest, b"x")):
        file.unlink()  # a library that is loaded must not be written over
        file.write_bytes(content)
        library_for.cache_clear()
        assert not ends_in_c(1)
        assert ends_in_c()
        assert file.read_bytes() != content


MODEL = """\
import cosim
class Mine(cosim.Model):
    setpoint_kw = cosim.Input("")
    calls = cosim.State("")
    seed = cosim.State("")
    def setup(self, parameters, site):
        self.seed = 1
    def step(self, dt):
        self.calls += 1
        {}
"""


@pytest.mark.parametrize(
    "line",
    [
        "self.seed = sum([self.seed, 1])",
        "self.seed = (1103515245 * self.seed + 12345) % 2**31",
        "self.seed = self.seed * 3 + 1",
    ],
)
def test_python_takes_a_step_that_c_cannot_with_nothing_done_twice(tmp_path, monkeypatch, line):
    monkeypatch.setenv("COSIM_COMPILE", "1")
    assert not ends_in_c(60, user_model(tmp_path, MODEL.format(line)))


def test_a_saved_state_that_c_cannot_hold_goes_to_python(tmp_path, monkeypatch):
    monkeypatch.setenv("COSIM_COMPILE", "1")
    rig = Rig(component_for(user_model(tmp_path, MODEL.format("self.seed += 1"))()))
    rig.component.set_state({"calls": 5.0, "seed": 2**60})
    rig.step(1.0, {})
    assert rig.component.get_state() == {"calls": 6.0, "seed": 2**60 + 1}


def test_an_endless_loop_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setenv("COSIM_COMPILE", "1")
    rig = Rig(component_for(user_model(tmp_path, MODEL.format("while dt > 0: pass"))()))
    with pytest.raises(RuntimeError, match=r"while loop has not ended.*mine\.py:10"):
        rig.step(1.0, {})


def test_a_house_gives_the_same_signals_either_way(tmp_path, monkeypatch):
    house = cosim.load("house", {"time.days": 2, "agents.mpc": None})
    monkeypatch.setattr(cache, "STEPS_BEFORE_BUILDING", 200)
    changing = cosim.run(house, tmp_path / "changing").signals
    assert len(list((tmp_path / "cache").rglob("*.so"))) == len(house.models) + 1  # the chain
    monkeypatch.setenv("COSIM_COMPILE", "0")
    assert cosim.run(house, tmp_path / "python").signals.equals(changing)
