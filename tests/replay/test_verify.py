import shutil
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
import pytest

import cosim
from cosim.runner.segment import versions
from support.logs import PARTS, WITH_PARTS, cli, small, stop_after


def test_a_log_verifies_once_its_input_files_are_gone(tmp_path):
    import pvlib

    weather = Path(shutil.copy(Path(pvlib.__file__).parent / "data/723170TYA.CSV", tmp_path))
    rows = [f"2025-01-0{1 + n // 24}T{n % 24:02}:00-05:00,{0.1 + n % 7 / 20}" for n in range(96)]
    prices, load = tmp_path / "prices.csv", tmp_path / "load.csv"
    prices.write_text("\n".join(["time,price", *rows]))
    load.write_text("\n".join(["time,load", *rows]))
    overrides = {
        "time.days": 2,
        "agents.mpc": None,
        "weather.file": weather,
        "tariff.buy": {"file": prices, "unit": "EUR/kWh"},
        "models.household": {"type": "measured_load", "file": load, "unit": "kW"},
    }
    cosim.run(cosim.load("house", overrides), tmp_path / "out")
    for file in (weather, prices, load):
        file.unlink()
    assert cli("replay", tmp_path / "out", "--verify") == 0
    fork = ["fork", tmp_path / "out", "--at", "30h", "--out", tmp_path / "fork"]
    assert cli(*fork, "--set", "time.days=3") == 2  # more days need the price file
    assert cli(*fork, "--set", "models.pv.peak_kw=3") == 0


def test_the_smallest_change_of_a_value_is_found(tmp_path, capsys):
    run = cosim.run(small(), tmp_path)
    with h5py.File(run.path, "r+") as file:
        values, row = file["signals/values"], list(run.signals).index("store.energy_kwh")
        values[row, 30] = np.nextafter(values[row, 30], np.inf)
        values[0, 50] += 1.0
    assert cli("replay", tmp_path, "--verify", *WITH_PARTS) == 1
    assert "store.energy_kwh differs at 2025-01-02T06:00:00+01:00" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"come in", b"go away", "the message 'answer' from keeper differs"),
        (b'"visitor":{"count":', b'"visitor":{"c0unt":', "checkpoint at 2025-01-04"),
    ],
)
def test_a_changed_message_or_checkpoint_is_found(tmp_path, capsys, old, new, words):
    with h5py.File(cosim.run(small(), tmp_path).path, "r+") as file:
        start = file["documents"][:].tobytes().rindex(old)
        file["documents"][start : start + len(new)] = np.frombuffer(new, "u1")
    assert cli("replay", tmp_path, "--verify", *WITH_PARTS) == 1
    assert words in capsys.readouterr().err


@pytest.mark.parametrize("name", ["visitor", "map"])
def test_code_that_a_log_names_runs_only_when_supplied(tmp_path, capsys, name):
    own, out = tmp_path / "own.py", tmp_path / "out"
    own.write_text(PARTS.read_text())
    stop_after(small({f"agents.{name}.type": f"{own}:Visitor"}), out, 30)
    moved = shutil.copy(own, tmp_path / "moved.py")
    own.write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert cli("replay", out) == 0
    for command in (
        ["replay", "--verify"],
        ["replay", "--play", "keeper", "--set", "time.days=1", "--out", tmp_path / "new"],
        ["resume"],
        ["fork", "--at", "3h", "--out", tmp_path / "new"],
    ):
        assert cli(*command, out) == 2
        assert "--with logged_parts.py" in capsys.readouterr().err
    assert cli("replay", out, "--verify", "--with", own) == 2
    assert cli("replay", out, "--verify", "--with", moved) == 0
    assert not (tmp_path / "ran").exists()


def test_an_edited_file_is_told_from_the_original(tmp_path, capsys):
    cosim.run(small(), tmp_path)
    edited = tmp_path / PARTS.name
    edited.write_text(PARTS.read_text() + "\n")
    assert cli("replay", tmp_path, "--verify", "--with", edited) == 2
    assert "is not the file that the run used" in capsys.readouterr().err


def test_a_field_that_the_log_lacks_passes_only_under_another_release(
    tmp_path, monkeypatch, capsys
):
    @dataclass
    class Memory:
        count: int = 0
        added: float = 0.0

    scenario = small({"time.days": 1})
    cosim.run(scenario, tmp_path)
    monkeypatch.setattr(scenario.agents["visitor"][0], "Memory", Memory)
    assert cli("replay", tmp_path, "--verify", *WITH_PARTS) == 1
    assert "snapshot.memories.visitor.added is only in the replay" in capsys.readouterr().err
    monkeypatch.setitem(versions(), "zeb-cosim", "99")
    assert cli("replay", tmp_path, "--verify", *WITH_PARTS) == 0


def test_a_class_that_is_named_by_stands_for_needs_with_too(tmp_path, capsys):
    (tmp_path / "own.py").write_text(
        "from cosim.fmus.grid import Grid\nclass Own(Grid):\n    pass\n"
    )
    (tmp_path / "s.yaml").write_text("time: {days: 1}\nmodels: {link: {stands_for: own.py:Own}}\n")
    assert cli("run", tmp_path / "s.yaml", "--out", tmp_path / "out", "--no-report") == 0
    assert cli("replay", tmp_path / "out", "--verify") == 2
    assert "--with own.py" in capsys.readouterr().err
    assert cli("replay", tmp_path / "out", "--verify", "--with", tmp_path / "own.py") == 0
