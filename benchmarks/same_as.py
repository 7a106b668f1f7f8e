"""Whether `house` gives the same signals as at another commit, bit for bit, and how fast.

    python benchmarks/same_as.py COMMIT [--days 365] [--rounds 3]

It compares the working tree with the commit, on rules and with MPC, and verifies the commit's log
with the working tree's code. Needs git, and Linux or macOS. Exits with 1 if a result differs.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from commit import Commit, MissingCommit, unpack
from speed import RULES, execute

import cosim

COSIM = (
    sys.executable,
    "-P",
    "-c",
    "from cosim.cli.main import console; raise SystemExit(console())",
)
CONTROLS = {"On rules": RULES, "With MPC": ()}
WARM_UP_DAYS = 5  # long enough for the models' steps to be compiled and cached


def run_house(
    out: Path, days: int, control: tuple[str, ...], environment: dict[str, str] | None
) -> float:
    """Run `house` into `out`, and give the CPU seconds of the whole command."""
    words = ("run", "house", "--days", days, *control, "--out", out, "--force", "--no-report")
    return execute(*COSIM, *words, environment=environment).cpu_s


def signal_differences(old: Path, new: Path) -> list[str]:
    """The names of the signals that only one run has, or that differ in any bit."""
    then = cosim.open(old).signals
    today = cosim.open(new).signals
    return [
        name
        for name in then.columns.union(today.columns)
        if name not in then
        or name not in today
        or then[name].to_numpy().tobytes() != today[name].to_numpy().tobytes()
    ]


def compare(commit: Commit, control: tuple[str, ...], days: int, rounds: int) -> bool:
    """Print the comparison under one control, and say whether the results are the same."""
    old = commit.folder / "old"
    new = commit.folder / "new"
    environments = {old: commit.environment, new: None}
    for out, environment in environments.items():
        run_house(out, WARM_UP_DAYS, control, environment)
    ratios = []
    for number in range(rounds):
        order = (new, old) if number % 2 else (old, new)
        cpu_s = {out: run_house(out, days, control, environments[out]) for out in order}
        ratios.append(cpu_s[new] / cpu_s[old])
        print(f"  Round {number + 1}: {cpu_s[new]:.2f} s against {cpu_s[old]:.2f} s", flush=True)
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    print(f"  CPU time: {statistics.median(ratios):.2f} times the commit's ({spread})")

    differing = signal_differences(old, new)
    if differing:
        print(f"  {len(differing)} signals differ, such as {', '.join(differing[:3])}")
    else:
        print("  The signals are identical")
    verified = subprocess.run([*COSIM, "replay", old, "--verify"], capture_output=True, text=True)
    failure = verified.stderr.partition("error: ")[2].strip()
    verdict = f"does not verify: {failure}" if verified.returncode else "verifies"
    print(f"  The commit's log {verdict}")
    return not differing and not verified.returncode


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commit", help="a hash, a tag or any other name that git knows")
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--rounds", type=int, default=3, help="each runs both, in turns")
    arguments = parser.parse_args()
    if min(arguments.days, arguments.rounds) < 1:
        parser.error("--days and --rounds must be at least 1")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    is_same = True
    with tempfile.TemporaryDirectory() as folder:
        try:
            commit = unpack(arguments.commit, Path(folder))
        except MissingCommit as missing:
            parser.error(str(missing))
        for label, control in CONTROLS.items():
            print(f"{label}, {arguments.days} days", flush=True)
            is_same &= compare(commit, control, arguments.days, arguments.rounds)
    return 0 if is_same else 1


if __name__ == "__main__":
    sys.exit(main())
