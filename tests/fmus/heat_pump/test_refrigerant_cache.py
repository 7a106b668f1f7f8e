import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cosim.fmus.heat_pump import refrigerant
from support.heat_pump import make


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(refrigerant, "cache_folder", lambda name: tmp_path / "cache")
    monkeypatch.setattr(refrigerant, "DEFAULT_CYCLE", None)
    return tmp_path / "cache"


def numbers(**keys):
    """All of a model's constants, made as a new process would make them."""
    refrigerant.refrigerant_table.cache_clear()
    return vars(make(**keys))


def test_a_hit_gives_the_numbers_of_a_miss_without_coolprop(folder, monkeypatch):
    missed = numbers()
    monkeypatch.setattr(refrigerant, "CoolPropRefrigerant", None)
    assert numbers() == missed
    numbers(capacity_kw=11, refrigerant="r-290", cycle={"compressor_efficiency": 0.6})
    assert len(list(folder.iterdir())) == 1


def test_another_superheat_or_coolprop_version_is_a_miss(folder, monkeypatch):
    assert numbers(cycle={"superheat_k": 8}) != numbers()
    monkeypatch.setattr(refrigerant, "_coolprop_version", lambda: "99")
    numbers()
    assert len(list(folder.iterdir())) == 3


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:9000] + b"oops" + b[9004:]]
)
def test_a_damaged_file_is_made_again(folder, damage):
    expected = numbers()
    (file,) = folder.iterdir()
    damaged = damage(file.read_bytes())
    file.write_bytes(damaged)
    assert numbers() == expected
    assert file.read_bytes() != damaged


def test_runs_where_the_cache_cannot_be_written(folder):
    folder.write_text("a file in the folder's place")
    assert numbers()["rated_kw"] == 6


def test_a_reader_never_sees_half_of_a_write(folder):
    arrays = {"values": np.arange(50_000.0)}
    refrigerant.write_cached("key", arrays)

    def write_and_read(_):
        refrigerant.write_cached("key", arrays)
        return refrigerant.read_cached("key")["values"].sum()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(write_and_read, range(20))) == {arrays["values"].sum()}


def test_a_hit_imports_neither_coolprop_nor_scipy(folder):
    numbers()
    script = (
        "from cosim.fmus.heat_pump import refrigerant; refrigerant.DEFAULT_CYCLE = None;"
        "import pathlib, sys; from cosim.fmus.heat_pump import model;"
        "refrigerant.cache_folder = lambda name: pathlib.Path(sys.argv[1]); model.HeatPump();"
        "sys.exit('CoolProp' in sys.modules or 'scipy' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, folder], check=True)


def test_the_default_machine_needs_no_coolprop_and_its_table_is_what_coolprop_gives(
    tmp_path, monkeypatch
):
    fresh = refrigerant._tabulate(*refrigerant.DEFAULT_CYCLE)
    monkeypatch.setattr(refrigerant, "cache_folder", lambda name: tmp_path)
    monkeypatch.setattr(refrigerant, "CoolPropRefrigerant", None)
    assert numbers()["rated_kw"] == 6
    shipped = refrigerant.refrigerant_table(*refrigerant.DEFAULT_CYCLE)
    for name, expected in vars(fresh).items():
        assert getattr(shipped, name) == pytest.approx(expected, rel=1e-4, abs=1e-3), name
