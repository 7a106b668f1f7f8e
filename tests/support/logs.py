"""Scenarios and shortcuts for the tests of logs and replays."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import cosim
from cosim.cli.main import main
from cosim.log.documents import encode

PARTS = Path(__file__).with_name("logged_parts.py")
WITH_PARTS = ("--with", PARTS)


def small(overrides=None):
    """Three days of 24 steps, with a user's model and agents."""
    scenario = {
        "time": {"start": "2025-01-01", "days": 3, "step": "1h", "timezone": "Europe/Berlin"},
        "models": {"store": {"type": f"{PARTS}:Store"}},
        "agents": {"keeper": {"type": f"{PARTS}:Keeper"}, "visitor": {"type": f"{PARTS}:Visitor"}},
    }
    return cosim.load(scenario, overrides)


def write_scenario(scenario, path):
    path.write_text(json.dumps(scenario.data))
    return path


def cli(*words):
    return main([str(word) for word in words])


def spawn(*words, prelude=""):
    """The command in a process of its own."""
    code = f"{prelude}\nimport sys; from cosim.cli.main import main; sys.exit(main())"
    command = [sys.executable, "-c", code, *map(str, words)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def events_of(run, before=None):
    events = run.events if before is None else run.events[run.events.time < before]
    return [(e.time, e.sender, e.topic, encode(e.payload)) for e in events.itertuples()]


def totals(summary):
    return {key: value for key, value in summary.items() if key != "timing"}


def assert_same_run(one, other):
    assert list(one.signals) == list(other.signals)
    np.testing.assert_array_equal(one.signals, other.signals)
    assert events_of(one) == events_of(other)
    assert totals(one.summary) == totals(other.summary)


def stop_after(scenario, out, steps):
    with cosim.Simulation(scenario, out) as simulation:
        if steps:
            simulation.advance(steps)


def spoil_indexes(path):
    """One byte in the root of each chunk index, which HDF5 guards with a checksum."""
    sound = path.read_bytes()
    assert b"EAIB\0" in sound
    path.write_bytes(sound.replace(b"EAIB\0", b"EAIB\1"))
