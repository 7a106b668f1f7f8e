"""The log of `house`: its size, its pace over the run, and the CPU time of playing the MPC back.

    python benchmarks/playback.py [--days 365] [--repeats 3]

Exits with 1 if a target is missed.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import cosim
from cosim.log.file import LogFile
from cosim.replay.branching import play_back
from cosim.replay.files import TrustedFiles

MOST_PLAYBACK_RATIO = 1.2
MOST_MB_PER_YEAR = 100.0
MOST_SLOWDOWN = 1.25
MOST_GROWTH_MB = 20.0


def cpu_s(action, *arguments):
    before = time.process_time()
    action(*arguments)
    return time.process_time() - before


def run(scenario, out):
    cosim.run(scenario, out, force=True)


def play(source, out):
    with LogFile(source) as log, play_back(log, ["mpc"], [], TrustedFiles(), out, True) as recorder:
        recorder.finish()


def resident_mb():
    """NaN where the system has no /proc."""
    status = Path("/proc/self/statm")
    if not status.exists():
        return float("nan")
    return int(status.read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def by_tenths(scenario, out, days):
    """CPU time of a day, and memory, in each tenth of a run."""
    times_s = []
    memory_mb = []
    with cosim.Simulation(scenario, out) as simulation:
        for _ in range(days):
            times_s.append(cpu_s(simulation.advance, "1d"))
            memory_mb.append(resident_mb())
    return [
        [np.median(tenth) for tenth in np.array_split(series, min(10, days))]
        for series in (times_s, memory_mb)
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--repeats", type=int, default=3, help="the least time of these counts")
    options = parser.parse_args()
    house = cosim.load("house", {"time.days": options.days})
    rules = cosim.load(house, {"agents.mpc": None})
    with tempfile.TemporaryDirectory() as folder:
        live, ruled, played = (Path(folder, name) for name in ("live", "rules", "played"))
        day_s, memory_mb = by_tenths(house, live, options.days)
        size_mb = (live / "run.h5").stat().st_size / 1e6 * 365 / options.days
        # In turns, so that a busy machine slows both alike.
        pairs = [
            (cpu_s(run, rules, ruled), cpu_s(play, live, played)) for _ in range(options.repeats)
        ]
        rules_s, played_s = np.min(pairs, axis=0)
        identical = cosim.open(played).signals.equals(cosim.open(live).signals)
    print(f"{options.days} days: rules {rules_s:.2f} s, MPC played back {played_s:.2f} s of CPU")
    print(f"Playback gives the live run's signals: {identical}")
    figures = [
        ("playback / rules", played_s / rules_s, MOST_PLAYBACK_RATIO),
        ("log, MB a year", size_mb, MOST_MB_PER_YEAR),
        ("CPU a day, last tenth / first", day_s[-1] / day_s[0], MOST_SLOWDOWN),
        ("memory, last tenth - first, MB", memory_mb[-1] - memory_mb[0], MOST_GROWTH_MB),
    ]
    for name, value, most in figures:
        print(f"{name:<32}{value:8.2f}   at most {most:g}{'   MISSED' if value > most else ''}")
    return 0 if identical and not any(value > most for _, value, most in figures) else 1


if __name__ == "__main__":
    raise SystemExit(main())
