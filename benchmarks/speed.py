"""Our speed and memory, measured back to back with OCHRE, mosaik, EMHASS and bare SimPy.

    make bench
    python benchmarks/speed.py [--alone] [--rounds 3] [PART]...

Each rival is installed with pip in an environment of its own under build/peers. Its driver is in
benchmarks/peers, and prints its figure at the start of its last line. Times are CPU times on one
core, with warm caches. Needs Linux or macOS. Exits with 1 if a target is missed.
"""

import argparse
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
COSIM = Path(sys.executable).with_name("cosim")
RULES = ("--set", "agents.mpc=null")


class Rival(NamedTuple):
    driver: str
    requirements: list[str]
    seconds_per_unit: float  # turns the driver's figure into seconds for the work that we time


RIVALS = {
    "OCHRE": Rival("ochre_dwelling.py", ["ochre-nrel==0.9.2", "pyarrow<18"], 365.0),
    "mosaik": Rival("mosaik_ring.py", ["mosaik==3.6.0"], 1e-6),
    "EMHASS": Rival("emhass_mpc.py", ["emhass==0.18.7"], 1e-3),
    "SimPy": Rival("simpy_ring.py", [], 1e-6),
}


class Usage(NamedTuple):
    cpu_s: float
    peak_mb: float
    last_line: str


class Row(NamedTuple):
    measure: str
    figure: str
    target: str = ""
    is_met: bool = True


def execute(*command: object, environment: dict[str, str] | None = None) -> Usage:
    """Run a command and measure it. If it fails, so does the benchmark."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        process = subprocess.Popen(words, stdout=out, stderr=err, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
        out.seek(0)
        err.seek(0)
        if status:
            sys.exit(f"{shlex.join(words)} failed:\n{err.read()}")
        peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
        return Usage(usage.ru_utime + usage.ru_stime, peak_mb, out.read().splitlines()[-1])


def house(*options: object) -> Usage:
    with tempfile.TemporaryDirectory() as folder:
        return execute(COSIM, "run", "house", "--out", Path(folder, "run"), *options)


def printed(script: str, *words: object) -> float:
    return float(execute(sys.executable, HERE / script, *words).last_line.split()[0])


def python_with(name: str, requirements: list[str]) -> Path:
    if not requirements:
        return Path(sys.executable)
    folder = HERE.parent / "build" / "peers" / name.lower()
    if not (folder / "installed").exists():
        print(f"installing {name}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([folder / "bin/pip", "install", "--quiet", *requirements], check=True)
        (folder / "installed").touch()
    return folder / "bin/python"


class Bench:
    def __init__(self, rounds: int, is_alone: bool) -> None:
        self.rounds = rounds
        self.is_alone = is_alone

    def median(self, measure: Callable[[], float]) -> float:
        return statistics.median(measure() for _ in range(self.rounds))

    def race(self, label: str, ours: Callable[[], float], rival: str, least: float | None) -> Row:
        """Each round times the rival and then us, and the round of the median ratio is shown."""
        if self.is_alone:
            return Row(label, f"{self.median(ours):.3g} s")
        driver, requirements, seconds_per_unit = RIVALS[rival]
        command = (python_with(rival, requirements), HERE / "peers" / driver)
        rounds = [
            (float(execute(*command).last_line.split()[0]) * seconds_per_unit, ours())
            for _ in range(self.rounds)
        ]
        rounds.sort(key=lambda pair: pair[0] / pair[1])
        ratios = [a / b for a, b in rounds]
        theirs_s, ours_s = rounds[len(rounds) // 2]
        figure = f"{theirs_s / ours_s:.1f} times as fast as {rival} ({ratios[0]:.1f} to "
        figure += f"{ratios[-1]:.1f}): {ours_s:.3g} s against {theirs_s:.3g} s"
        if least is None:
            return Row(label, figure)
        return Row(label, figure, f"at least {least}", theirs_s / ours_s >= least)

    def years(self) -> Iterator[Row]:
        yield self.race("A year on rules", lambda: house("--no-report", *RULES).cpu_s, "OCHRE", 20)
        yield self.race("A year with MPC", lambda: house("--no-report").cpu_s, "OCHRE", 8)

    def ring(self) -> Iterator[Row]:
        for rival, least in (("mosaik", 20), ("SimPy", None)):
            yield self.race("A model's step", lambda: 1e-6 * printed("ring.py"), rival, least)

    def plan(self) -> Iterator[Row]:
        lines = []

        def ours() -> float:
            lines.append(execute(sys.executable, HERE / "one_plan.py").last_line)
            return 1e-3 * float(lines[-1].split()[0])

        yield self.race("One plan", ours, "EMHASS", 20)
        gap_pct = float(lines[-1].partition("%")[0].split()[-1])
        yield Row("Its cost over the optimum", f"{gap_pct} %", "at most 1 %", gap_pct <= 1)

    def decade(self) -> Iterator[Row]:
        for label, control in (("on rules", RULES), ("with MPC", ())):
            one, ten = (house("--no-report", *control, "--days", days) for days in (365, 3652))
            memory = ten.peak_mb / one.peak_mb
            time = ten.cpu_s / one.cpu_s
            yield Row(f"Memory, a year {label}", f"{one.peak_mb:.0f} MB", "500", one.peak_mb < 500)
            yield Row("Ten years: memory", f"{memory:.2f} times", "at most 1.3", memory <= 1.3)
            yield Row("Ten years: time", f"{time:.1f} times", "at most 11", time <= 11)

    def size(self) -> Iterator[Row]:
        for few in (6, 60):
            ratio = self.median(
                lambda n=few: 10 * printed("ring.py", 10 * n) / printed("ring.py", n)
            )
            label = f"{10 * few} models and their agents, against {few}"
            yield Row(label, f"{ratio:.1f} times the time", "at most 12", ratio <= 12)

    def start(self) -> Iterator[Row]:
        help_s = self.median(lambda: execute(COSIM, "--help").cpu_s)
        yield Row("cosim --help", f"{help_s:.2f} s", "0.5 s", help_s <= 0.5)
        day_s = self.median(lambda: house("--days", 1).cpu_s)
        yield Row("One day with MPC and report", f"{day_s:.2f} s", "4 s", day_s <= 4)


def main() -> int:
    parts = ["start", "years", "ring", "plan", "size", "decade"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--alone", action="store_true", help="install and run no rival")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("parts", nargs="*", help=f"some of: {', '.join(parts)}")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"{unknown.pop()} is no part. Choose from: {', '.join(parts)}")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ |= dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
    house("--days", 1)  # fills the caches
    bench = Bench(arguments.rounds, arguments.alone)
    missed = 0
    for part in arguments.parts or parts:
        for row in getattr(bench, part)():
            verdict = f" [{'met' if row.is_met else 'MISSED'}: {row.target}]" if row.target else ""
            print(f"{row.measure}: {row.figure}{verdict}", flush=True)
            missed += not row.is_met
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
