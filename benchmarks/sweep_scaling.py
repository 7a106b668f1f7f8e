"""How a sweep's time scales with its workers, and its memory with its cases.

    python benchmarks/sweep_scaling.py [--days 120] [--cases 24] [--few 20]

It needs two idle cores and psutil. Exits 1 if a target is missed.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

LEAST_SPEED_UP = 1.7
MOST_GROWTH = 1.05  # allows for the allocator's slack

_COSIM = [sys.executable, "-c", "import sys; from cosim.cli.main import main; sys.exit(main())"]


class Cost(NamedTuple):
    wall_s: float
    main_mb: float
    worker_mb: float  # of the largest worker


def sweep(cases: int, days: int, jobs: int) -> Cost:
    """The whole command, with its start-up and its checks, on `house` under the rules."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "sweep.yaml")
        sizes = [4 + index / 100 for index in range(cases)]
        file.write_text(f"base: house\nvary: {{models.pv.peak_kw: {sizes}}}\n")
        options = ["--days", str(days), "--jobs", str(jobs), "--set", "agents.mpc=null"]
        began = time.perf_counter()
        command = [*_COSIM, "sweep", str(file), "--out", str(Path(folder, "out")), *options]
        with Path(folder, "output").open("w+") as output:
            process = subprocess.Popen(command, stdout=output, stderr=output)
            peaks = _peaks_mb(process)
            if process.returncode:
                output.seek(0)
                sys.exit(output.read())
        return Cost(time.perf_counter() - began, *peaks)


def _peaks_mb(process: subprocess.Popen[bytes]) -> tuple[float, float]:
    watched = psutil.Process(process.pid)
    main = 0
    worker = 0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            main = max(main, watched.memory_info().rss)
            worker = max([worker, *(child.memory_info().rss for child in watched.children())])
        time.sleep(0.1)
    return main / 1e6, worker / 1e6


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, default=120, help="of each timed case")
    parser.add_argument("--cases", type=int, default=24, help="in the timed sweeps")
    parser.add_argument("--few", type=int, default=20, help="one-day cases in the smaller sweep")
    given = parser.parse_args()
    sweep(1, 1, 1)  # fills the caches of compiled models

    one, two = (sweep(given.cases, given.days, jobs) for jobs in (1, 2))
    speed_up = one.wall_s / two.wall_s
    print(
        f"{given.cases} cases of {given.days} days: {one.wall_s:.1f} s on one worker, "
        f"{two.wall_s:.1f} s on two: {speed_up:.2f} times as fast (target {LEAST_SPEED_UP})"
    )

    few, many = (sweep(cases, 1, 2) for cases in (given.few, 10 * given.few))
    growth = max(many.main_mb / few.main_mb, many.worker_mb / few.worker_mb)
    print(
        f"{given.few} and {10 * given.few} cases: the main process peaks at {few.main_mb:.0f} and "
        f"{many.main_mb:.0f} MB, a worker at {few.worker_mb:.0f} and {many.worker_mb:.0f} MB: "
        f"at most {growth:.2f} times as much (target {MOST_GROWTH})"
    )
    return int(speed_up < LEAST_SPEED_UP or growth > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
