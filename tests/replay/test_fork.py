import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import cosim
from cosim.log.file import LogFile
from cosim.replay import branching
from cosim.replay.files import TrustedFiles
from support.logs import PARTS, WITH_PARTS, assert_same_run, cli, events_of, small


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    return cosim.run(small(), tmp_path_factory.mktemp("base"))


@pytest.fixture(scope="module")
def house(tmp_path_factory):
    return cosim.run(cosim.load("house", {"time.days": 3}), tmp_path_factory.mktemp("house"))


def fork(run, at, out, *changes):
    sets = [word for change in changes for word in ("--set", change)]
    assert cli("fork", run.path, "--at", at, "--out", out, *sets, *WITH_PARTS) == 0
    assert cli("replay", out, "--verify", *WITH_PARTS) == 0
    return cosim.open(out)


def assert_same_past(branch, base, steps):
    np.testing.assert_array_equal(branch.signals[list(base.signals)][:steps], base.signals[:steps])
    time = branch.signals.index[steps]
    assert events_of(branch, time) == events_of(base, time)


@settings(max_examples=8)
@given(step=st.integers(0, 71))
@example(step=48)
def test_a_fork_has_the_same_past_and_a_new_future(base, step):
    with tempfile.TemporaryDirectory() as folder:
        assert_same_run(fork(base, f"{step}h", Path(folder, "same")), base)
        branch = fork(base, f"{step}h", Path(folder, "new"), "models.store.gain=2")
        assert_same_past(branch, base, step)
        power, setpoint = branch.signals["store.power_kw"], branch.signals["store.setpoint_kw"]
        np.testing.assert_array_equal(power[step:], 2 * setpoint[step:])
        np.testing.assert_allclose(branch.signals["store.energy_kwh"], power.cumsum(), atol=1e-12)
        assert events_of(branch) == events_of(base)


def test_a_fork_is_forked_before_at_and_after_its_own_start(base, tmp_path):
    first = fork(base, "30h", tmp_path / "first", "models.store.gain=2")
    for step, gain in ((20, 1), (30, 2), (35, 2), (60, 2)):
        branch = fork(first, f"{step}h", tmp_path / str(step), "agents.keeper.scale=0.5")
        assert_same_past(branch, first, step)
        assert branch.scenario["models"]["store"].get("gain", 1) == gain


@pytest.mark.parametrize("stop", [30, 40, 60])
def test_a_fork_resumes(base, tmp_path, stop):
    with LogFile(base.path) as log:
        time, changes = log.period.start + 30 * log.period.step, ["models.store.gain=2"]
        with branching.fork(
            log, time, changes, TrustedFiles([PARTS]), tmp_path / "a", False
        ) as going:
            going.loop.advance_to(stop)
    assert cli("resume", tmp_path / "a", *WITH_PARTS) == 0
    assert_same_run(cosim.open(tmp_path / "a"), fork(base, "30h", tmp_path / "b", *changes))


def test_a_fork_at_the_end_lengthens_the_run(base, tmp_path):
    longer = fork(base, "2025-01-04", tmp_path / "a", "time.days=5")
    assert_same_run(longer, cosim.run(small({"time.days": 5}), tmp_path / "b"))


def test_parts_come_and_go(base, tmp_path):
    changes = ["agents.keeper=null", f"models.spare.type={PARTS}:Store"]
    without = fork(base, "30h", tmp_path / "a", *changes)
    assert without.signals["spare.energy_kwh"].isna().tolist() == [True] * 30 + [False] * 42
    assert not without.signals["store.setpoint_kw"][30:].any()
    again = fork(without, "40h", tmp_path / "b", f"agents.keeper.type={PARTS}:Keeper")
    knocks = again.events[again.events.topic == "knock"]
    heard = knocks[knocks.time <= again.signals.index[40]].payload.iloc[-1]["pattern"].sum()
    wanted_kw = heard - 0.1 * again.signals["store.energy_kwh"].iloc[39] + 0.001
    assert again.signals["store.setpoint_kw"].iloc[40] == pytest.approx(wanted_kw)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--at", "2025-01-02T06:30"], "Choose 2025-01-02T06:00:00+01:00 or"),
        (["--at", "2025-02-01"], "outside the log"),
        (["--at", "noon"], "write a time such as"),
        (["--at", "72h"], "no step"),
        (["--at", "30h", "--set", "time.step=30min"], "keeps time.start"),
        (["--at", "30h", "--set", "record.every=2h"], "keeps `record`"),
        (["--at", "30h", "--set", "models.store.cells=3"], "size of its state 'lag'"),
        (["--at", "30h", "--set", "models.store.gian=3"], "Did you mean 'gain'"),
    ],
)
def test_what_cannot_work_is_refused(base, tmp_path, capsys, words, message):
    assert cli("fork", base.path, "--out", tmp_path / "out", *words, *WITH_PARTS) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_fork_never_replaces_its_source(base):
    assert cli("fork", base.path, "--at", "1h", "--out", base.path.parent, "--force") == 2


def test_resized_stores_keep_their_state_and_their_balance(house, tmp_path):
    changes = ["models.battery.capacity_kwh=20", "models.hot_water_tank.volume_l=150"]
    branch = fork(house, "2025-01-02T03:10", tmp_path, *changes)
    assert_same_past(branch, house, 326)
    before, after = branch.signals.iloc[325], branch.signals.iloc[326]
    assert after["battery.capacity_kwh"] == pytest.approx(2 * before["battery.capacity_kwh"], 1e-4)
    assert abs(after["battery.energy_kwh"] - before["battery.energy_kwh"]) <= 10 / 12
    tank = "hot_water_tank.temperature_c"
    assert after[tank] == pytest.approx(before[tank], abs=4)
    assert branch.summary["balance_error_kwh"] < 1e-6


def test_the_planner_and_the_car_leave_and_return(house, tmp_path):
    rules = fork(house, "2025-01-01T20:10", tmp_path / "a", "agents.mpc=null", "models.ev=null")
    assert rules.events[rules.events.sender == "mpc"].topic.iloc[-1] == "fallback"
    assert rules.signals["ev.power_kw"][242:].isna().all()
    back = fork(rules, "2025-01-02T19:05", tmp_path / "b", "agents.mpc={}", "models.ev={}")
    assert back.signals["ev.power_kw"][517:].sum() > 0
    assert back.summary["mpc_solves"] >= 21 + 28
    assert back.summary["ev_shortfall_kwh"] == 0
    plug = "occupants.plug_kw"
    np.testing.assert_array_equal(back.signals[plug], house.signals[plug])


def test_another_site_keeps_the_balances(house, tmp_path):
    branch = fork(house, "2025-01-03T22:10", tmp_path, "site.elevation_m=1500")
    assert branch.summary["balance_error_kwh"] < 1e-6


def test_a_changed_fabric_keeps_its_temperatures(house, tmp_path):
    """Five minutes after the walls have changed, the room has hardly noticed."""
    changes = ["models.building.wall_u_w_m2k=0.4", "models.building.window_u_w_m2k=2"]
    branch = fork(house, "2025-01-03T22:10", tmp_path, *changes)
    theirs, ours = house.signals.iloc[842], branch.signals.iloc[842]
    room = "building.air_temperature_c"
    assert ours[room] == pytest.approx(theirs[room], abs=0.1)
    assert ours["building.loss_kw"] > theirs["building.loss_kw"]
    assert branch.summary["balance_error_kwh"] < 1e-6


def test_a_changed_initial_state_earns_a_warning(house, tmp_path):
    changes = ("agents.mpc=null", "time.days=1", "models.battery.initial_kwh=9")
    warnings = fork(house, "23h", tmp_path, *changes).summary["warnings"]
    assert any("models.battery.initial_kwh sets the run's start" in each for each in warnings)
