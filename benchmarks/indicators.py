"""The share of a year's CPU time on rules that goes to the indicators, with and without a log."""

import sys
import tempfile
import time

import cosim
from cosim.analysis.runs import LiveIndicators
from cosim.simulation import summarise

SPENT_S = [0.0]


def time_calls(name):
    method = getattr(LiveIndicators, name)

    def call(*arguments):
        began = time.process_time()
        result = method(*arguments)
        SPENT_S[0] += time.process_time() - began
        return result

    setattr(LiveIndicators, name, call)


def show(label, summary):
    run_s = summary["timing"]["cpu_s"]
    print(f"{label}: {SPENT_S[0]:.2f} s, {SPENT_S[0] / run_s:.1%} of {run_s:.1f} s", flush=True)
    SPENT_S[0] = 0.0


def main(days):
    for name in ("add", "get_state", "summary"):
        time_calls(name)
    scenario = cosim.load("house", {"agents.mpc": None, "time.days": days})
    show("no log", summarise(scenario))
    with tempfile.TemporaryDirectory() as folder:
        show("full log", cosim.run(scenario, folder).summary)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 365)
