"""Small models, and a way to run a scenario in memory."""

from contextlib import closing

from cosim.kernel.model import Model
from cosim.kernel.variables import Input, Output, State
from cosim.scenario.assembly import assemble, read_boundary_conditions
from cosim.scenario.scenario import load
from cosim.settings import Settings


def engine_for(scenario, overrides=None, first_step=0):
    loaded = load(scenario, overrides)
    return closing(assemble(loaded, read_boundary_conditions(loaded), first_step))


def columns(engine, steps=None):
    """Advance, by default to the end, and return each signal's values by name."""
    rows = engine.advance(steps or engine.boundary.period.steps - engine.step).rows
    return {signal.name: rows[:, i] for i, signal in enumerate(engine.wiring.signals)}


def simulate(scenario, overrides=None):
    with engine_for(scenario, overrides) as engine:
        engine.start()
        return columns(engine)


def rig(models, *connections, step="1s", duration="12s", start="2025-01-01"):
    """A scenario of models and connections: 'a.y > b.u', or 'a.y >> b.u' for a delayed one."""
    return {
        "time": {"start": start, "step": step, "duration": duration},
        "models": models,
        "connections": [
            {"from": source, "to": target, "delay": arrow == ">>"}
            for source, arrow, target in map(str.split, connections)
        ],
    }


def model(kind, **settings):
    """An entry of `models` for one of the classes below."""
    return {"type": f"{__file__}:{kind}", **settings}


class Ramp(Model):
    """A power of t kW at t seconds, so that t²/2 kJ have flowed by then."""

    power_kw = Output("Mean power")
    time_s = State("Time")
    calls = State("Steps taken")

    def step(self, dt):
        self.power_kw = self.time_s + dt / 2
        self.time_s += dt
        self.calls += 1


class Store(Model):
    in_kw = Input("Inflow")
    content = State("What has flowed in, in kJ")
    out_kw = Output("The inflow, passed on")

    def step(self, dt):
        self.content += self.in_kw * dt
        self.out_kw = self.in_kw


class Line(Model):
    """y = gain × u + bias, and the integral of y."""

    class Parameters(Settings):
        gain: float = 1.0
        bias: float = 0.0

    u = Input("Input")
    y = Output("Output")
    area = State("Integral of y")

    def setup(self, parameters, site):
        self.gain, self.bias = parameters.gain, parameters.bias

    def step(self, dt):
        self.y = self.gain * self.u + self.bias
        self.area += self.y * dt


class Watch(Model):
    read_s = Input("A time")
    seen_s = State("The input of the last step")

    def step(self, dt):
        self.seen_s = self.read_s


class Meter(Model):
    power_w = Input("A power")
    energy_kwh = Input("An energy")
    seen_w = Output("That power")

    def step(self, dt):
        self.seen_w = self.power_w
