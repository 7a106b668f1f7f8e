"""Agents that are written as generators, for the tests of kernel and replay."""

from dataclasses import dataclass

import simpy

import cosim
from cosim.time import HOUR, MINUTE


@dataclass(frozen=True)
class Ping(cosim.Message):
    number: int


@dataclass(frozen=True)
class Seen(cosim.Message):
    what: str


class Sink(cosim.Model):
    """Adds up what it is told to take."""

    class Parameters(cosim.Settings):
        gain: float = 1.0

    setpoint_kw = cosim.Input("Power wanted")
    taken_kwh = cosim.State("Energy so far")
    balances = (cosim.Balance("taken_kwh", ("power_kw",), ()),)
    power_kw = cosim.Output("Power taken")

    def setup(self, parameters, site):
        self.gain = parameters.gain
        self.datasheet = parameters

    def step(self, dt):
        self.power_kw = self.gain * self.setpoint_kw
        self.taken_kwh += self.power_kw * dt / 3600


class Pinger(cosim.Agent):
    """Sends numbered pings at some minutes from the start."""

    class Parameters(cosim.Settings):
        minutes: list[int] = cosim.setting([], "When")

    def setup(self, parameters, context):
        self.minutes = parameters.minutes

    def start(self):
        for number, minute in enumerate(self.minutes):
            self.context.alarm(self.context.now + minute * MINUTE, str(number))

    def on_alarm(self, tag):
        self.context.publish(Ping(int(tag)))


class Listener(cosim.Agent):
    def run(self):
        while True:
            ping = yield self.context.receive(Ping)
            self.context.publish(Seen(str(ping.number)))


class Impatient(cosim.Agent):
    """Waits for a ping, but no more than an hour."""

    def run(self):
        while True:
            ping = self.context.receive(Ping)
            came = yield ping | self.context.timeout("1h")
            self.context.publish(Seen(str(came[ping].number) if ping in came else "late"))


class Queue(cosim.Agent):
    """Two jobs of 2 h share one machine, and a watchdog stops the second after 3 h."""

    def run(self):
        machine = simpy.Resource(self.context.env)
        jobs = [self.context.process(self.job(name, machine)) for name in "ab"]
        yield self.context.timeout("3h")
        jobs[1].interrupt()

    def job(self, name, machine):
        with machine.request() as turn:
            yield turn
            try:
                yield self.context.timeout(2 * HOUR)
                self.context.publish(Seen(f"{name} done"))
            except simpy.Interrupt:
                self.context.publish(Seen(f"{name} stopped"))


class Stairs(cosim.Agent):
    """Raises its command every 5 h, with all its state where no checkpoint can see it."""

    class Parameters(cosim.Settings):
        rise_kw: float = 1.0
        target: str = "sink.setpoint_kw"

    pings = cosim.Output("Pings so far")

    def setup(self, parameters, context):
        self.rise_kw = parameters.rise_kw
        self.setpoint = context.command(parameters.target)
        self.turns = 0
        context.every(cosim.Phase.AFTER, self.count_turn)

    def count_turn(self):
        self.turns += 1

    def run(self):
        context = self.context
        context.process(self.count_pings())
        taken = context.signal("sink.taken_kwh")
        level_kw = 0.0
        while True:
            level_kw += self.rise_kw
            self.setpoint.value = level_kw
            context.publish(Seen(f"{self.turns} {taken.value}"))
            yield context.timeout("5h")

    def count_pings(self):
        count = 0
        while True:
            yield self.context.receive(Ping)
            count += 1
            self.pings.value = count


class Boost(cosim.Agent):
    def setup(self, parameters, context):
        self.setpoint = context.command("battery.setpoint_kw")

    def run(self):
        while True:
            yield self.context.receive(cosim.messages.EvArrived)
            self.setpoint.value = -2.0
            yield self.context.timeout("1h")
            self.setpoint.value = 0.0


def entry(kind, **settings):
    return {"type": f"{__file__}:{kind}", **settings}


def scenario(agents, step="1h", days=3):
    inputs = (
        {} if any(a["type"].endswith("Stairs") for a in agents.values()) else {"setpoint_kw": 0}
    )
    time = {"start": "2025-01-01", "days": days, "step": step, "timezone": "UTC"}
    return cosim.load(
        {"time": time, "models": {"sink": entry("Sink", inputs=inputs)}, "agents": agents}
    )
