"""mosaik's overhead: a ring of six counters, each of which adds one to its neighbour's value.

    python benchmarks/peers/mosaik_ring.py [--cache]

The simulators run in this process, and only `world.run` is timed.
"""

import argparse
import itertools
import time

import mosaik
import mosaik_api_v3

NODES = 6
STEP_S = 300
STEPS = 10_000
STARTED = []


class Node(mosaik_api_v3.Simulator):
    def __init__(self):
        model = {"public": True, "params": [], "attrs": ["u", "y"]}
        super().__init__({"type": "time-based", "models": {"Node": model}})
        self.y = 0.0
        self.steps = 0
        STARTED.append(self)

    def create(self, num, model):
        return [{"eid": "n", "type": model}]

    def step(self, now, inputs, max_advance):
        self.y = sum(inputs["n"]["u"].values()) + 1.0
        self.steps += 1
        return now + STEP_S

    def get_data(self, outputs):
        return {"n": {"y": self.y}}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cache", action="store_true", help="use mosaik's data cache, its default")
    cache = parser.parse_args().cache
    config = {"Node": {"python": "__main__:Node"}}
    with mosaik.World(config, cache=cache, skip_greetings=True, configure_logging=False) as world:
        nodes = [world.start("Node").Node() for _ in range(NODES)]
        for source, sink in itertools.pairwise(nodes):
            world.connect(source, sink, ("y", "u"))
        world.connect(nodes[-1], nodes[0], ("y", "u"), time_shifted=True, initial_data={"y": 0.0})
        began_s = time.process_time()
        world.run(until=STEP_S * STEPS, print_progress=False)
        taken_s = time.process_time() - began_s
    assert sum(node.steps for node in STARTED) == NODES * STEPS
    assert STARTED[-1].y == NODES * STEPS
    print(f"{1e6 * taken_s / (NODES * STEPS):.1f} us of CPU for a simulator's step")


if __name__ == "__main__":
    main()
