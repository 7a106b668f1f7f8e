"""The engine's overhead: a ring of counters, each of which adds one to its neighbour's value.

    python benchmarks/ring.py [MODELS]

Every value passes through the master and is recorded. For every six models, an agent reads the
ring at each step and publishes what it reads. One more agent receives it all.
"""

import sys
import time
from contextlib import closing
from dataclasses import dataclass

import cosim
from cosim.scenario.assembly import assemble, read_boundary_conditions

STEPS = 10_080
STEPS_A_DAY = 288


class Counter(cosim.Model):
    u = cosim.Input("The neighbour's value")
    y = cosim.Output("One more")

    def step(self, dt: float) -> None:
        self.y = self.u + 1.0


@dataclass(frozen=True)
class Count(cosim.Message):
    value: float


class Reader(cosim.Agent):
    class Parameters(cosim.Settings):
        signal: str

    def setup(self, parameters, context) -> None:
        signal = context.signal(parameters.signal)
        context.every(cosim.Phase.AFTER, lambda: context.publish(Count(signal.value)))


class Listener(cosim.Agent):
    heard = cosim.Output("Messages received")

    def setup(self, parameters, context) -> None:
        context.subscribe(Count, self.hear)

    def hear(self, message: Count) -> None:
        self.heard.value += 1


def measure(models: int = 6) -> float:
    """CPU seconds for one step of one model."""
    names = [f"n{number}" for number in range(models)]
    readers = {f"of_{n}": {"type": f"{__file__}:Reader", "signal": f"{n}.y"} for n in names[5::6]}
    scenario = cosim.load(
        {
            "time": {"days": STEPS // STEPS_A_DAY},
            "models": {name: {"type": f"{__file__}:Counter"} for name in names},
            "agents": readers | {"listener": {"type": f"{__file__}:Listener"}},
            "connections": [
                {"from": f"{names[at - 1]}.y", "to": f"{name}.u", "delay": at == 0}
                for at, name in enumerate(names)
            ],
        }
    )
    with closing(assemble(scenario, read_boundary_conditions(scenario))) as engine:
        engine.start()
        began_s = time.process_time()
        for _ in range(STEPS // STEPS_A_DAY):
            engine.advance(STEPS_A_DAY)
        taken_s = time.process_time() - began_s
        assert engine.values[engine.wiring.indices[f"{names[-1]}.y"]] == models * STEPS
        assert engine.agents["listener"].heard.value == len(readers) * STEPS
    return taken_s / (models * STEPS)


if __name__ == "__main__":
    print(f"{1e6 * measure(*map(int, sys.argv[1:])):.2f} µs of CPU a model-step")
