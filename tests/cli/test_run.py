import json
import re
import subprocess
import sys

import pandas as pd
import pytest

from support.command import cosim


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_init_check_run_and_export(tmp_path):
    assert "house" in cosim("list").out
    assert cosim("init", "house", "mine.yaml").status == 0
    assert "is valid" in cosim("check", "mine.yaml").out
    done = cosim("run", "mine.yaml", "--days", 1, "--start", "2025-06-01", "--no-report")
    assert done.status == 0
    assert "Bill" in done.out
    (folder,) = (tmp_path / "results").iterdir()
    assert cosim("export", folder, "--csv", "all.csv").status == 0
    summary, table = json.loads((folder / "summary.json").read_text()), pd.read_csv("all.csv")
    assert (summary["status"], summary["steps"], len(table)) == ("complete", 288, 288)
    assert table["time"][0] == "2025-06-01T00:00:00-05:00"
    assert table["pv.power_kw"].sum() / 12 == pytest.approx(summary["pv_kwh"])


@pytest.mark.parametrize(
    "words", [("init", "house"), ("run", "house", "--days", 1, "--out", "here", "--no-report")]
)
def test_nothing_is_overwritten_without_force(words):
    assert cosim(*words).status == 0
    again = cosim(*words)
    assert again.status == 2
    assert "--force" in again.err
    assert cosim(*words, "--force").status == 0


def test_a_users_agent_that_fails_ends_the_run_with_its_name_line_and_time(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import cosim\n"
        "class Mine(cosim.Agent):\n"
        "    def setup(self, parameters, context):\n"
        "        context.every(cosim.Phase.CONTROL, lambda: 1 / 0)\n"
    )
    words = ("run", "house", "--days", 1, "--set", "agents.mine.type=mine.py:Mine")
    status, _, err = cosim(*words)
    assert status == 1
    assert all(part in err for part in ("mine.py:4", "2025-01-01T00:00", "ZeroDivisionError"))
    assert "Traceback" not in err
    assert "Traceback" in cosim(*words, "--debug").err


def test_help_imports_no_heavy_package():
    code = "import sys, cosim.cli.main as c; c.main(['--help']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "cosim.cli.run" in loaded.split()
    assert not {"numpy", "pandas", "pydantic", "CoolProp", "h5py"} & set(loaded.split())


def test_the_summary_shows_the_heater_and_a_grid_limit_that_was_passed():
    words = ["run", "house", "--days", 1, "--no-report", "--set", "agents.mpc=null"]
    assert "beyond its limits" not in cosim(*words).out
    # The heater is shed to keep a limit, unless there is no electric manager to do that.
    weak = ["--set", "models.heat_pump=null", "--set", "models.grid.import_limit_kw=0.5"]
    weak += ["--set", "agents.electric_manager=null"]
    assert re.search(r"beyond its limits.*Heater +[1-9]\d kWh", cosim(*words, *weak).out, re.S)
