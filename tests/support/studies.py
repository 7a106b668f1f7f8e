"""A scenario with results in closed form, and ways to run studies of it."""

import csv
import subprocess
import sys
import time
from pathlib import Path

from cosim.cli.main import main
from cosim.studies.local_pool import perform

TOY = '''
import math, os, time
from pathlib import Path
import cosim

class Load(cosim.Model):
    """Draws `kw`, plus the number in `file`."""
    class Parameters(cosim.Settings):
        kw: float = cosim.setting(1.0, "", ge=0)
        file: Path | None = None
    power_kw: float = cosim.Output("", bus="load")
    def setup(self, p, site):
        self.kw = p.kw + (float(p.file.read_text()) if p.file else 0.0)
    def step(self, dt):
        self.power_kw = self.kw

class Zdt1(cosim.Model):
    """Imports f1 and exports f2 of Zitzler's first problem, in kWh: the front is y = z = 0."""
    class Parameters(cosim.Settings):
        x: float = 0.0
        y: float = 0.0
        z: float = 0.0
    power_kw: float = cosim.Output("", bus="load")
    hours: float = cosim.State("", unit="h")
    def setup(self, p, site):
        g = 1 + 4.5 * (p.y + p.z)
        self.f1, self.f2 = p.x, g * (1 - math.sqrt(p.x / g))
    def step(self, dt):
        self.power_kw = self.f1 if self.hours < 0.5 else -self.f2
        self.hours += 1.0

class Fate(cosim.Agent):
    """Writes each run into a diary, and then does as it is told."""
    class Parameters(cosim.Settings):
        diary: str
        does: str = "nothing"
    def setup(self, p, context):
        self.p = p
    def start(self):
        with open(self.p.diary, "a") as diary:
            print(os.getpid(), os.getppid(), __file__, file=diary)
        if self.p.does == "raise":
            raise ValueError("=out of luck")
        if self.p.does == "crash":
            os._exit(7)
        if self.p.does == "print":
            print("chatter")
        deadline = time.monotonic() + 120
        while self.p.does == "wait" and time.monotonic() < deadline:
            if os.path.exists(self.p.diary + ".go"):
                break
            time.sleep(0.02)
'''

BASE = """
time: {start: 2025-01-01, days: 1, step: 1h, timezone: UTC}
tariff: {buy: 0.25, sell: 0, co2_kg_per_kwh: 0.5}
models:
  load: {type: "toy.py:Load"}
  grid: {}
agents:
  fate: {type: "toy.py:Fate", diary: 'DIARY'}
"""


class Desk:
    """A folder with the toy scenario as `toy.yaml`, in which studies are written and run."""

    def __init__(self, folder):
        self.folder, self.out, self.diary = folder, folder / "out", folder / "diary"
        (folder / "toy.py").write_text(TOY)
        (folder / "toy.yaml").write_text(BASE.replace("DIARY", str(self.diary)))
        self.file = folder / "study.yaml"

    def write(self, text, base="toy.yaml"):
        self.file.write_text(f"base: {base}\n{text}", "utf-8")

    def run(self, *options, command="sweep"):
        return main([command, str(self.file), "--out", str(self.out), *options])

    def launch(self, *options, command="sweep"):
        code = "import sys; from cosim.cli.main import main; sys.exit(main())"
        words = [command, str(self.file), "--out", str(self.out), *options]
        return subprocess.Popen([sys.executable, "-c", code, *words], stderr=subprocess.PIPE)

    def rows(self, name="results.csv"):
        with (self.out / name).open(encoding="utf-8", newline="") as stream:
            return list(csv.DictReader(stream))

    def column(self, name, kind=str):
        return [kind(row[name]) if row[name] else None for row in self.rows()]

    def runs(self):
        """The process, its parent and the path of toy.py, for each run that has begun."""
        lines = self.diary.read_text().splitlines() if self.diary.exists() else []
        return [line.split(" ", 2) for line in lines]

    def release(self):
        Path(f"{self.diary}.go").touch()


class InlinePool:
    """Runs jobs in the test's own process, which saves starting interpreters."""

    interrupt_after = None

    def __init__(self, size=None):
        self.runs = 0

    def map(self, jobs):
        for job in jobs:
            self.runs += not job.check_only
            if self.interrupt_after is not None and self.runs > self.interrupt_after:
                raise KeyboardInterrupt
            yield job, perform(job)

    def close(self):
        pass


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)
