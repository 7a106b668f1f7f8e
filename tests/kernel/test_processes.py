"""Agents that are written as SimPy generators."""

import tempfile
import textwrap

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import cosim
from support.processes import entry, scenario


def seen(agents, out, days=1):
    """What the agents reported, with its minute."""
    events = cosim.run(scenario(agents, days=days), out).events
    start = events.time[0].normalize()
    reports = events[events.topic == "seen"]
    return [
        ((e.time - start).total_seconds() / 60, e.payload["what"]) for e in reports.itertuples()
    ]


def test_timeouts_pace_a_command(tmp_path):
    run = cosim.run(scenario({"stairs": entry("Stairs")}), tmp_path)
    assert run.signals["sink.power_kw"].tolist() == [1 + hour // 5 for hour in range(72)]
    assert run.summary["warnings"] == []


@settings(max_examples=15)
@given(st.lists(st.integers(0, 200), min_size=1, max_size=8), st.sampled_from("az"))
@example([0, 0, 60, 60, 60, 61], "a")
def test_each_message_is_received_once_at_its_time_whatever_the_names(minutes, name):
    agents = {"m": entry("Pinger", minutes=sorted(minutes)), name: entry("Listener")}
    with tempfile.TemporaryDirectory() as out:
        assert seen(agents, out) == [(m, str(n)) for n, m in enumerate(sorted(minutes))]


def test_a_wait_that_lost_to_a_timeout_swallows_no_message(tmp_path):
    agents = {"m": entry("Pinger", minutes=[90, 150, 150]), "a": entry("Impatient")}
    expected = [(60, "late"), (90, "0"), (150, "1"), (150, "2"), (210, "late")]
    assert seen(agents, tmp_path)[:5] == expected


def test_simpy_s_resources_and_interrupts_work(tmp_path):
    assert seen({"queue": entry("Queue")}, tmp_path) == [(120, "a done"), (180, "b stopped")]


@pytest.mark.parametrize("name", ["a_boost", "z_boost"])
def test_the_battery_gives_2_kw_for_an_hour_from_the_car_s_arrival(tmp_path, name):
    changes = {"time.days": 1, "agents.mpc": None, "models.battery.initial_kwh": 9}
    changes |= {"agents.ev.return_spread": "0min", f"agents.{name}": entry("Boost")}
    run = cosim.run(cosim.load("house", changes), tmp_path)
    power_kw = run.signals["battery.power_kw"]
    arrivals = run.events[run.events.topic == "ev_arrived"].time
    assert [f"{time:%H:%M}" for time in arrivals] == ["00:00", "17:30"]
    hours = [*range(12), *range(210, 222)]
    assert power_kw.tolist() == [-2.0 * (step in hours) for step in range(288)]


def run_class(body, tmp_path):
    code = "import cosim\n\nclass Own(cosim.Agent):\n" + textwrap.indent(body, "    ")
    (tmp_path / "own.py").write_text(code)
    return cosim.run(scenario({"own": {"type": f"{tmp_path}/own.py:Own"}}), tmp_path / "out")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("def start(self):\n  yield", "`start` is a generator"),
        ("def setup(self, parameters, context):\n  yield", "`setup` is a generator"),
        ("async def run(self):\n  pass", "plain generator"),
        ("def run(self, env):\n  yield env.timeout(1)", "no arguments"),
        ("def setup(self, p, c):\n  c.every(50, self.go)\ndef go(self):\n  yield", "`go` is a"),
        ("def setup(self, p, c):\n  c.process(self.go())\ndef go(self):\n  yield", r"run\(self\)"),
    ],
)
def test_a_generator_that_would_never_run_is_refused(tmp_path, body, words):
    with pytest.raises(cosim.InputError, match=words):
        run_class(body, tmp_path)


@pytest.mark.parametrize("body", ["def loop(self):\n  yield", "def run(self):\n  pass"])
def test_an_agent_that_nothing_calls_earns_a_warning(tmp_path, body):
    (warning,) = run_class(body, tmp_path).summary["warnings"]
    assert warning.startswith("own: nothing calls its method")


def test_a_plain_method_may_be_called_run(tmp_path):
    body = (
        "n = cosim.Output('Turns')\ndef setup(self, p, c):\n  c.every(cosim.Phase.PLAN, self.run)"
    )
    run = run_class(body + "\ndef run(self):\n  self.n.value += 1", tmp_path)
    assert run.signals["own.n"].iloc[-1] == 72
    assert run.summary["warnings"] == []


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("1 / 0", r"agent 'own' failed at 2025-01-01T02:00.*own\.py:6\): ZeroDivisionError"),
        ("yield '1h'", "(?s)Invalid yield value.*context.process"),
        ("yield __import__('simpy').Environment().timeout(1)", "another SimPy environment"),
        ("self.context.signal('sink.power_kw') < 1", "its `.value`"),
        ("yield self.context.timeout('soon')", r"own\.py:6.*a number and a unit"),
        ("yield self.context.receive('ev_arrived')", "subclass of cosim.Message"),
        ("while True: yield self.context.timeout(1)", "counts microseconds"),
    ],
)
def test_a_fault_in_a_generator_stops_the_run_with_its_cause(tmp_path, line, words):
    with pytest.raises(cosim.RunError, match=words):
        run_class(f"def run(self):\n  yield self.context.timeout('2h')\n  {line}", tmp_path)
    assert cosim.open(tmp_path / "out").summary["steps"] == 2


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("yield self.context.timeout(3600)", "counts microseconds"),
        ("yield self.context.env.timeout(3600)", "counts microseconds"),
        ("self.context.timeout('1h')", "Is a `yield` missing?"),
        ("self.level = 2.0", "Assign to self.level.value"),
    ],
)
def test_a_slip_that_would_pass_in_silence_earns_a_warning(tmp_path, line, words):
    body = f"level = cosim.Output('')\ndef run(self):\n  yield self.context.timeout('1h')\n  {line}"
    (warning,) = run_class(body, tmp_path).summary["warnings"]
    assert words in warning


def test_a_generator_that_is_started_as_in_simpy_s_tutorial_runs_once(tmp_path):
    body = """
count = cosim.Output("Hours")
def setup(self, parameters, context):
    self.env = context.env
    self.action = self.env.process(self.run())
def run(self):
    while True:
        self.count.value += 1
        yield self.env.timeout("1h")
"""
    assert run_class(body, tmp_path).signals["own.count"].tolist() == list(range(1, 73))
