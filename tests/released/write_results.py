"""Writes what a user of a release would have stored. It runs on that release's code.

python write_results.py FOLDER CHECKOUT
"""

import contextlib
import io
import json
import os
import pickle
import shutil
import sys
from pathlib import Path

import cosim
from cosim.cli.main import main

SWEEP = """\
base: {extends: house, time: {days: 1}, agents: {mpc: null}}
vary:
  models.pv.peak_kw: [4, 8]
compare: {reference: {models.pv.peak_kw: 4}}
"""


def command(line):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main(line.split()) == 0, line
    return out.getvalue()


def write_house_logs():
    house = cosim.load("house", {"time.days": 3})
    cosim.run(house, "whole")
    with cosim.Simulation(house, "interrupted") as simulation:
        simulation.advance("30h")
    command(
        "fork whole --at 2025-01-02T03:10 --set models.battery.capacity_kwh=20 --out forked "
        "--no-report"
    )
    record = {"every": "1h", "signals": ["grid.*", "battery.*"], "topics": ["ev_*"]}
    cosim.run(cosim.load("house", {"time.days": 3, "record": record}), "thinned")
    with cosim.Simulation(house, "scripted") as simulation:
        simulation.advance("6h")
        simulation["battery.setpoint_kw"] = 2.0
        simulation.advance("2h")
        simulation.release("battery.setpoint_kw")
        simulation.advance("14h")
        simulation["battery.setpoint_kw"] = 0.125  # still held when the script ends
        simulation.advance("8h")


def write_log_of_a_users_classes(checkout):
    """No bundled model or agent has a part in it, so its numbers must never change."""
    parts = Path(shutil.copy(checkout / "tests/support/logged_parts.py", "mine.py")).absolute()
    scenario = {
        "time": {"start": "2025-01-01", "days": 3, "step": "1h", "timezone": "Europe/Berlin"},
        "models": {"store": {"type": f"{parts}:Store"}},
        "agents": {"keeper": {"type": f"{parts}:Keeper"}, "visitor": {"type": f"{parts}:Visitor"}},
    }
    cosim.run(cosim.load(scenario), "mine")


def write_sweep():
    Path("sweep.yaml").write_text(SWEEP, "utf-8")
    command("sweep sweep.yaml --out sweep --logs --jobs 1")


def write_fmus():
    for model, fmi in (("battery", 2), ("hot_water_tank", 3), ("heat_pump", 2)):
        command(f"fmu export house {model} --fmi {fmi} --out fmus/{model}.fmu")


def read(name):
    run = cosim.open(name)
    attributes = ("signals", "events", "summary", "scenario", "units", "datasheets", "complete")
    found = {attribute: getattr(run, attribute) for attribute in attributes}
    found["indicators"] = run.indicators()
    found["flows"] = run.flows()
    found["why"] = json.loads(command(f"replay {name} --at 27h --json"))
    return found


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    os.environ["COSIM_COMPILE"] = "0"  # compiling takes longer than these few days
    write_house_logs()
    write_log_of_a_users_classes(Path(sys.argv[2]))
    write_sweep()
    if any(map(shutil.which, ("cc", "gcc", "clang"))):
        write_fmus()
    as_read = {
        name: read(name) for name in ("whole", "interrupted", "forked", "thinned", "scripted")
    }
    Path("as_read.pickle").write_bytes(pickle.dumps(as_read))
