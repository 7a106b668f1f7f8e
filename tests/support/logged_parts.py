"""A user's file of a small plant and its agents, which has a little of all that a log must keep."""

import math
from dataclasses import dataclass, field

import numpy as np

import cosim
from cosim import Input, Output, Phase, State, setting

MINUTE = 60_000_000


class Store(cosim.Model):
    """Integrates its command."""

    class Parameters(cosim.Settings):
        gain: float = 1.0
        cells: int = 2
        nan_above_kwh: float = 1e9

    balances = (cosim.Balance("energy_kwh", ("power_kw",), ()),)

    setpoint_kw: float = Input("Wanted")
    power_kw: float = Output("Taken")
    energy_kwh: float = State("Content")
    lag: list[float] = State("The latest commands", hidden=True)

    def setup(self, parameters, site):
        self.gain, self.limit_kwh = parameters.gain, parameters.nan_above_kwh
        self.lag = [0.0] * parameters.cells

    def step(self, dt):
        self.power_kw = self.gain * self.setpoint_kw
        self.energy_kwh += self.power_kw * dt / 3600.0
        self.lag[0], self.lag[1] = self.setpoint_kw, self.lag[0]
        if self.energy_kwh > self.limit_kwh:
            self.power_kw = math.inf - math.inf


@dataclass(frozen=True)
class Knock(cosim.Message):
    count: int
    next_time: int
    pattern: np.ndarray


@dataclass(frozen=True)
class Answer(cosim.Message):
    text: str


class Visitor(cosim.Agent):
    """Knocks at random times, off the grid."""

    knocks = Output("So far")

    @dataclass
    class Memory:
        count: int = 0

    def start(self):
        self.on_alarm("first")

    def on_alarm(self, tag):
        self.memory.count += 1
        self.knocks.value = self.memory.count
        stream = self.context.random("knock", self.memory.count)
        later = self.context.now + int(stream.integers(1, 400)) * MINUTE + 7
        self.context.publish(Knock(self.memory.count, later, stream.normal(size=3)))
        self.context.alarm(later, "knock")


class Keeper(cosim.Agent):
    """Steers the store by the last knock. Like a warm solver, it has a cache that matters."""

    class Parameters(cosim.Settings):
        scale: float = 1.0
        text: str = "come in"
        fails_at_knock: int | None = setting(None, "Raises there")

    @dataclass
    class Memory:
        pattern: list[float] = field(default_factory=lambda: [0.0])

    def setup(self, parameters, context):
        self.parameters, self.warmth = parameters, 0
        self.setpoint = context.command("store.setpoint_kw")
        self.energy = context.signal("store.energy_kwh")
        context.subscribe(Knock, self.answer)
        context.every(Phase.CONTROL, self.steer)

    def answer(self, knock):
        if knock.count == self.parameters.fails_at_knock:
            raise UnicodeDecodeError("ascii", b"?", 0, 1, "no answer")  # the failing line
        self.memory.pattern = knock.pattern.tolist()
        self.context.publish(Answer(self.parameters.text))

    def steer(self):
        self.warmth += 1
        wanted_kw = sum(self.memory.pattern) - 0.1 * self.energy.value + 0.001 * self.warmth
        self.setpoint.value = self.parameters.scale * wanted_kw

    def on_checkpoint(self):
        self.warmth = 0
