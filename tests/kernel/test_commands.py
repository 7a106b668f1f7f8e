"""Who sets a command, and what the run says about it."""

import pytest

import cosim
from support.logs import assert_same_run, cli, stop_after

CODE = """
import cosim
from cosim.fmus.battery import Battery

class Constant(cosim.Agent):
    class Parameters(cosim.Settings):
        kw: float = 0.25
        phase: str = "BALANCE"

    def setup(self, parameters, context):
        self.kw = parameters.kw
        self.setpoint = context.command("battery.setpoint_kw")
        context.every(cosim.Phase[parameters.phase], self.act)

    def act(self):
        self.setpoint.value = self.kw

class Nightly(cosim.Agent):
    def setup(self, parameters, context):
        self.setpoint = context.command("battery.setpoint_kw")
        context.release("battery.setpoint_kw")
        context.every(cosim.Phase.EVENTS, self.act)

    def act(self):
        hour = (self.context.now - self.context.period.start) // 3_600_000_000 % 24
        if hour == 2:
            self.setpoint.value = 1.5
        if hour == 5:
            self.context.release("battery.setpoint_kw")

class Late(cosim.Agent):
    def start(self):
        self.context.alarm(self.context.now + 3_600_000_000, "")

    def on_alarm(self, tag):
        self.context.command("battery.setpoint_kw").value = 0.01

class Pump(cosim.Model):
    speed = cosim.Input("A command", default=0.5)
    room_c = cosim.Input("Air", source="building.air_temperature", default=20.0)
    pool_c = cosim.Input("Water", source="pool.temperature_c", default=25.0)
    power_kw = cosim.Output("Electricity", bus="load")

    def step(self, dt):
        self.power_kw = self.speed

class Heated(Battery):
    heating = cosim.Input("A command that ours lacks")

class Misspelt(Pump):
    power_kw = cosim.Output("Electricity", bus="loads")

class Unbalanced(Pump):
    balances = (cosim.Balance("energy_kwh", ("power_kw",), ()),)
"""


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    path = tmp_path_factory.mktemp("code") / "own.py"
    path.write_text(CODE)
    return path


def house(changes, days=1):
    return cosim.load("house", {"time.days": days, "time.step": "1h", "agents.mpc": None} | changes)


@pytest.mark.parametrize("name", ["aaa", "zzz"])
@pytest.mark.parametrize("phase", ["EVENTS", "BALANCE"])
def test_a_user_s_agent_takes_a_command_over_whatever_its_name(own, tmp_path, name, phase):
    run = cosim.run(
        house({f"agents.{name}": {"type": f"{own}:Constant", "phase": phase}}), tmp_path
    )
    assert set(run.signals["battery.setpoint_kw"]) == {0.25}
    assert run.signals["battery.power_kw"].iloc[0] == 0.25
    assert run.summary["warnings"] == [
        f"battery.setpoint_kw: the agent '{name}' takes it over, so what 'electric_manager' sets "
        "has no effect."
    ]


def test_so_does_a_schedule(tmp_path):
    points = [{"at": "00:00", "value": 0.125}]
    schedule = {"input": "battery.setpoint_kw", "points": points}
    run = cosim.run(house({"agents.schedule": schedule}), tmp_path)
    assert set(run.signals["battery.setpoint_kw"]) == {0.125}


@pytest.mark.parametrize("kind", ["Constant", "electric_manager"])
def test_any_other_clash_names_both(own, tmp_path, kind):
    entry = {"type": f"{own}:{kind}" if kind == "Constant" else kind}
    changes = {"agents.electric_manager": None, "agents.one": entry, "agents.two": entry}
    warnings = cosim.run(house(changes), tmp_path).summary["warnings"]
    assert any(
        w.startswith("battery.setpoint_kw: the agents 'one' and 'two' both") for w in warnings
    )


def test_a_script_s_hold_goes_before_a_takeover(own):
    with cosim.Simulation(house({"agents.own": {"type": f"{own}:Constant"}})) as simulation:
        simulation["battery.setpoint_kw"] = 1.0
        simulation.advance()
        assert simulation["battery.power_kw"] == 1.0
        simulation.release()
        simulation.advance()
        assert simulation["battery.power_kw"] == 0.25


@pytest.mark.parametrize(("kind", "phase"), [("Constant", {"phase": "AFTER"}), ("Late", {})])
def test_a_takeover_resumes_exactly(own, tmp_path, kind, phase):
    scenario = house({"agents.own": {"type": f"{own}:{kind}"} | phase}, days=4)
    stop_after(scenario, tmp_path / "out", 80)
    assert cli("resume", tmp_path / "out", "--with", own, "--no-report") == 0
    assert_same_run(cosim.open(tmp_path / "out"), cosim.run(scenario, tmp_path / "whole"))
    assert len(set(cosim.open(tmp_path / "out").signals["battery.setpoint_kw"][1:])) == 1


@pytest.mark.parametrize("played", ["own", "electric_manager"])
def test_a_takeover_holds_when_either_side_is_played_back(own, tmp_path, played):
    entry = {"type": f"{own}:Constant", "phase": "EVENTS"}
    base = cosim.run(house({"agents.own": entry}), tmp_path / "base")
    options = "--out", tmp_path / "again", "--with", own, "--no-report"
    assert cli("replay", base.path, "--play", played, *options) == 0
    again = cosim.open(tmp_path / "again")
    assert again.signals["battery.power_kw"].equals(base.signals["battery.power_kw"])
    assert again.summary["warnings"] == base.summary["warnings"]


def test_a_released_command_is_the_manager_s_as_if_a_script_had_released_it(own, tmp_path):
    with cosim.Simulation(house({}, days=3), tmp_path / "script") as simulation:
        for _ in range(3):
            simulation.advance(2)
            simulation["battery.setpoint_kw"] = 1.5
            simulation.advance(3)
            simulation.release()
            simulation.advance(19)
    stop_after(house({"agents.own": {"type": f"{own}:Nightly"}}, days=3), tmp_path / "own", 50)
    assert cli("resume", tmp_path / "own", "--with", own, "--no-report") == 0
    fork = "--at", "31h", "--set", "name=other", "--with", own, "--no-report"
    assert cli("fork", tmp_path / "own", "--out", tmp_path / "fork", *fork) == 0
    for out in ("own", "fork"):
        assert cosim.open(tmp_path / out).signals.equals(cosim.open(tmp_path / "script").signals)


def test_a_command_that_is_bound_late_earns_a_warning_about_playback(own, tmp_path):
    run = cosim.run(house({"agents.own": {"type": f"{own}:Late"}}), tmp_path)
    assert any("a playback of this agent would not set it" in w for w in run.summary["warnings"])


def warnings_of(scenario):
    with cosim.Simulation(scenario) as simulation:
        return simulation.summary["warnings"]


def test_a_command_that_nobody_sets_and_a_misspelt_source_are_named(own):
    unset, source = warnings_of(house({"models.pump": {"type": f"{own}:Pump"}}))
    assert unset.startswith("pump.speed: nobody sets this command, so it stays at 0.5.")
    assert source.startswith("pump.room_c: its source building.air_temperature does not exist")
    assert source.endswith("Did you mean 'building.air_temperature_c'?")


def test_a_value_under_inputs_answers_the_warning(own):
    pump = {"type": f"{own}:Pump", "inputs": {"speed": 0.5, "room_c": 20}}
    assert warnings_of(house({"models.pump": pump})) == []


def test_of_a_subclass_of_ours_only_the_new_command_is_named(own):
    (warning,) = warnings_of(house({"models.battery.type": f"{own}:Heated"}))
    assert warning.startswith("battery.heating: nobody sets")


def test_a_bare_battery_is_idle_until_a_script_holds_its_command():
    bare = {"time": {"days": 1}, "models": {"battery": {}, "grid": {}}}
    with cosim.Simulation(bare) as simulation:
        assert "no agent steers it" in simulation.summary["warnings"][0]
        simulation["battery.setpoint_kw"] = 1.0
        assert simulation.summary["warnings"] == []


@pytest.mark.parametrize(
    ("kind", "words"), [("Misspelt", "Did you mean 'load'"), ("Unbalanced", "'energy_kwh', which")]
)
def test_a_declaration_that_names_nothing_is_refused(own, kind, words):
    with pytest.raises(cosim.InputError, match=f"models.pump.*{words}"):
        warnings_of(house({"models.pump": {"type": f"{own}:{kind}"}}))
