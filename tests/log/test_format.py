"""Format 1 as docs/log-format.md gives it. These tests may grow, and must never change."""

import json
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest

import cosim
from support.logs import cli, small, spoil_indexes

START, HOUR = 1_735_689_600_000_000, 3_600_000_000  # 2025-01-01T00:00Z


def port(name, kind):
    return {"name": name, "kind": kind, "unit": "kW", "description": "", "start": 0.0}


def write_format_1(path, name="grid.power_kw", text="hello", strange=False, weather=None):
    """With plain h5py: a day of a two-day run of a grid that supplies 2 kW, at 12-hour steps."""
    signals = [
        {"name": name, "owner": "grid", "port": port("power_kw", "flow") | {"bus": "grid"}},
        {"name": "grid.bus_kw", "owner": "grid", "port": port("bus_kw", "input")},
    ]
    scenario = {
        "format": 1,
        "name": "pinned",
        "time": {"start": "2025-01-01", "days": 2, "step": "12h"},
        "models": {"grid": {"inputs": {"bus_kw": 2}}},
    }
    leg = {
        "first_step": 0,
        "steps": 4,
        "scenario": scenario,
        "seed": 1,
        "files": {},
        "versions": {},
        "site": {"latitude": 50.0},
        "feeds": {},
        "descriptions": [["grid", {"ports": [s["port"] for s in signals], "role": "grid"}]],
        "signals": signals,
        "initial": {name: 0.0, "grid.bus_kw": 2.0},
        "habits": {"someone": {"phases": [20], "commands": []}},
    }
    header = {"start": START, "step": 12 * HOUR, "timezone": "UTC", "legs": [leg]}
    header |= {"commit_steps": 2, "row_steps": 1, "columns": [name, "grid.bus_kw"]}
    payload = {"text": text, "values": {"$array": "<f8", "shape": [2], "offset": 0}}
    event = {"time": START + HOUR, "phase": 20, "turn": "someone", "sender": "someone"}
    checkpoint = {
        "snapshot": {
            "step": 2,
            "signals": {"grid.power_kw": 2.0, "grid.bus_kw": 2.0},
            "models": {"grid": {"power_kw": 2.0, "over_limit_kw": 0.0}},
            "memories": {},
            "alarms": {},
        },
        "ledger": {"books": {"recent": {"2025-01": {"hours": 24.0, "grid_import": 48.0}}}},
        "held": {},
        "warnings": [],
    }
    summary = {"grid_import_kwh": 48.0, "warnings": [], "timing": {"wall_s": 1.0, "cpu_s": 1.0}}
    event |= {"topic": "note", "payload": payload}
    events = [event]
    if weather:
        leg |= {"feeds": {"weather": weather}, "versions": {"zeb-cosim": "0.0.1"}}
    if strange:
        scenario["models"]["grid"]["type"] = "withdrawn"
        for part in (header, leg, scenario, leg["site"], signals[0], signals[0]["port"], event):
            part["added_later"] = [1]
        event["phase"] = 25
    content, places = b"", []
    for document in (header, events, checkpoint, summary):
        encoded = json.dumps(document).encode()
        data = np.array([1.5, -2.5]).tobytes() if document is events else b""
        places += [len(content), len(encoded), len(data)]
        content += encoded + data
    with h5py.File(path, "w") as file:
        file.attrs.update(format="zeb-cosim log", format_version=1)
        file["documents"] = np.frombuffer(content, "u1")
        file["header"], file["commits"], file["committed"] = places[:3], [[2, *places[3:]]], 1
        file["signals/values"] = np.full((2, 2), 2.0)
    return path


def test_a_file_of_format_1_opens_and_resumes(tmp_path):
    run = cosim.open(write_format_1(tmp_path / "run.h5"))
    assert [time.isoformat() for time in run.signals.index] == [
        "2025-01-01T00:00:00+00:00",
        "2025-01-01T12:00:00+00:00",
    ]
    assert run.events.payload[0]["values"].tolist() == [1.5, -2.5]
    assert (run.summary["status"], run.summary["grid_import_kwh"]) == ("incomplete", 48.0)
    assert cli("resume", tmp_path) == 0
    run = cosim.open(tmp_path)
    assert run.signals["grid.power_kw"].tolist() == [2.0] * 4
    assert (run.summary["status"], run.summary["grid_import_kwh"]) == ("complete", 96.0)


def test_a_log_opens_whatever_later_releases_make_of_its_scenario_and_classes(tmp_path):
    """With keys, types and fields that this release has never heard of, and no engine at hand."""
    path = write_format_1(tmp_path / "run.h5", strange=True)
    code = f"""
import sys
for name in ("kernel.engine", "kernel.ports", "kernel.bus", "house", "scenario", "analysis"):
    sys.modules["cosim." + name] = None
import cosim
from cosim.log.file import LogFile
from cosim.replay import why
run = cosim.open({str(path)!r})
assert run.signals["grid.power_kw"].tolist() == [2.0, 2.0]
assert run.events.payload[0]["text"] == "hello"
assert run.scenario["models"]["grid"]["type"] == "withdrawn"
assert run.summary["grid_import_kwh"] == 48.0
assert why.explain(LogFile(run.path), {START}).step["grid.power_kw"] == 2.0
"""
    subprocess.run([sys.executable, "-c", code], check=True)
    for command in (["replay"], ["replay", "--at", "1h"], ["export", "--csv", "-"]):
        assert cli(*command, path) == 0


def test_inputs_that_another_release_stored_name_that_release(tmp_path, capsys):
    path = write_format_1(tmp_path / "run.h5", weather={"withdrawn": 1})
    assert cli("replay", path, "--verify") == 2
    assert "Install zeb-cosim 0.0.1" in capsys.readouterr().err


def test_a_run_notices_that_its_log_was_replaced(tmp_path):
    first = cosim.run(small(), tmp_path)
    cosim.run(small({"models.store.gain": 2, "time.days": 2}), tmp_path, force=True)
    with pytest.raises(cosim.InputError, match="replaced"):
        _ = first.signals


def test_plain_h5py_reads_what_is_written(tmp_path):
    run = cosim.run(small(), tmp_path)
    with h5py.File(run.path) as file:
        assert dict(file.attrs) == {"format": b"zeb-cosim log", "format_version": 1}
        signals, row = file["signals"], list(run.signals).index("store.energy_kwh")
        assert dict(signals.attrs) == {"start_us": START - HOUR, "row_us": HOUR}
        described = [signals[key][row] for key in ("names", "units", "kinds", "descriptions")]
        assert described == [b"store.energy_kwh", b"kWh", b"state", b"Content"]
        np.testing.assert_array_equal(signals["values"][row], run.signals["store.energy_kwh"])
        assert signals["values"].compression == file["documents"].compression == "gzip"
        assert json.loads(file["scenario"][()])["time"]["days"] == 3
        assert (file["committed"][()], file["commits"][:, 0].tolist()) == (3, [24, 48, 72])
        start, length = file["commits"][0, 1:3]
        event = json.loads(file["documents"][start : start + length].tobytes())[0]
        assert list(event) == ["time", "phase", "turn", "sender", "topic", "payload"]
        assert event["payload"]["pattern"] == {"$array": "<f8", "shape": [3], "offset": 0}


def test_text_from_a_log_stays_text(tmp_path, capsys):
    log = write_format_1(tmp_path / "run.h5", name="=SUM(1,2)", text="\x1b[2J[red]\nx")
    assert cli("export", log, "--csv", "-") == cli("replay", log) == 0
    output = capsys.readouterr().out
    assert output.startswith('time,"\'=SUM(1,2)",grid.bus_kw\n')
    assert r"text=\x1b[2J[red]\nx" in output


def truncate(path):
    path.write_bytes(path.read_bytes()[:-200])


def make_foreign(path):
    with h5py.File(path, "w") as file:
        file["values"] = [1.0]


def edit(change):
    def damage(path):
        with h5py.File(path, "r+") as file:
            change(file)

    return damage


def link_elsewhere(file):
    del file["signals"]
    file["signals"] = h5py.ExternalLink("intact.h5", "signals")


def store_elsewhere(file):
    shape = file.pop("signals/values").shape
    file.create_dataset("signals/values", shape, "<f8", external=[("intact.h5", 0, 1 << 20)])


def map_elsewhere(file):
    shape = file.pop("signals/values").shape
    layout = h5py.VirtualLayout(shape, "<f8")
    layout[:] = h5py.VirtualSource("intact.h5", "signals/values", shape)
    file.create_virtual_dataset("signals/values", layout)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (truncate, "truncated"),
        (spoil_indexes, "damaged"),
        (lambda path: path.write_text("time,price\n"), "not an HDF5 file"),
        (lambda path: path.write_bytes(b""), "not an HDF5 file"),
        (lambda path: path.unlink(), "no log at"),
        (make_foreign, "no log of zeb-cosim"),
        (edit(lambda file: file.attrs.update(format_version=2)), "format 2"),
        (
            edit(lambda file: file["documents"].write_direct(np.zeros(9, "u1"), None, np.s_[:9])),
            "damaged",
        ),
        (edit(lambda file: file["committed"].write_direct(np.array(9))), "damaged"),
        (edit(lambda file: file["documents"].resize((1 << 45,))), "more data than"),
        (edit(link_elsewhere), "a link"),
        (edit(store_elsewhere), "another file"),
        (edit(map_elsewhere), "another file"),
    ],
)
def test_a_file_that_is_no_sound_log_is_refused(tmp_path, capsys, damage, words):
    path = cosim.run(small(), tmp_path).path
    shutil.copy(path, tmp_path / "intact.h5")
    damage(path)
    for command in (["replay"], ["resume"], ["export", "--csv", "-"], ["fork", "--at", "1h"]):
        assert cli(*command, tmp_path) == 2
        assert words in capsys.readouterr().err
