"""The floor for benchmarks/ring.py: six bare SimPy processes that share a list, with no log.

python benchmarks/peers/simpy_ring.py
"""

import time

import simpy

NODES = 6
STEP_S = 300
STEPS = 10_000


def node(environment, values, index):
    while True:
        values[index] = values[index - 1] + 1.0
        yield environment.timeout(STEP_S)


def main():
    environment = simpy.Environment()
    values = [0.0] * NODES
    for index in range(NODES):
        environment.process(node(environment, values, index))
    began_s = time.process_time()
    environment.run(until=STEP_S * STEPS)
    taken_s = time.process_time() - began_s
    assert values[-1] == NODES * STEPS
    print(f"{1e6 * taken_s / (NODES * STEPS):.2f} us of CPU for a process's step")


if __name__ == "__main__":
    main()
