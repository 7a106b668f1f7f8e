"""`house` with its models swapped for FMUs: agreement, CPU time, and the saving that MPC keeps.

    python benchmarks/fmu_swap.py [--days 30] [--start 2025-01-01]

Exits with 1 if `house` misses a target. Other buildings are marked where they would.
"""

import argparse
import os
import resource
import tempfile
import zipfile
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import cosim
from cosim.fmi.export.archive import export_fmu
from cosim.fmi.metadata import METADATA_PATH
from cosim.scenario.assembly import read_boundary_conditions
from cosim.simulation import summarise

RULES = {"agents.mpc": None}
# Most of what MPC saves in `house` comes from these, and would hide a poor model of the building.
HEAT_ONLY = dict.fromkeys(
    ("models.battery", "models.ev", "agents.ev", "agents.occupants.appliances")
)
MOST_DIFFERENCE = 1e-9
MOST_TIME_RATIO = 3.0
LEAST_KEPT = 0.8

BUILDINGS = {
    "as in house": {},
    "floor heating": {"models.building.emitter": "floor"},
    "light, radiators": {"models.building": {"emitter": "radiator", "mass": "light"}},
}


def make_model(scenario, name):
    return scenario.models[name].make_model(read_boundary_conditions(scenario).site)


def export(scenario, name, out, version=2):
    export_fmu(make_model(scenario, name), name, out, version)
    return str(out)


def make_opaque(fmu, out):
    """A copy with nothing but what FMI defines: no role, wiring or ratings."""
    with zipfile.ZipFile(fmu) as source, zipfile.ZipFile(out, "w") as copy:
        for name in set(source.namelist()) - {METADATA_PATH}:
            copy.writestr(name, source.read(name))
    return str(out)


def cpu_s():
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def timed(scenario, out):
    """The run, and the least CPU time of three."""
    times = []
    for _ in range(3):
        before = cpu_s()
        run = cosim.run(scenario, out, force=True)
        times.append(cpu_s() - before)
    return run, min(times)


def swap_all(house, folder):
    print("Every model swapped   largest difference   CPU s   of native")
    files = {
        version: {
            f"models.{name}.fmu": export(house, name, folder / f"{name}{version}.fmu", version)
            for name in house.models
        }
        for version in (2, 3)
    }
    met = True
    for control, keys in (("rules", RULES), ("MPC", {})):
        native, native_s = timed(cosim.load(house, keys), folder / "native")
        print(f"  {control + ', native':<38}{native_s:>8.2f}")
        for version, swaps in files.items():
            run, run_s = timed(cosim.load(house, keys | swaps), folder / "swapped")
            apart = abs(run.signals[native.signals.columns] - native.signals).to_numpy().max()
            label = f"{control}, FMI {version}"
            print(f"  {label:<20}{apart:>18.1e}{run_s:>8.2f}{run_s / native_s:>12.2f}")
            met &= apart <= MOST_DIFFERENCE and run_s <= MOST_TIME_RATIO * native_s
    return met


def saving(scenario):
    """What MPC saves, and the discomfort under MPC and under the rules."""
    planned = summarise(scenario)
    ruled = summarise(cosim.load(scenario, RULES))
    saved = ruled["cost_net"] - planned["cost_net"]
    return saved, planned["discomfort_kh"], ruled["discomfort_kh"]


def hide_building(house, folder, title):
    """The agents keep the ratings of `house`, which are wrong for the other buildings.

    They are told only how far each can be cooled, so that both runs give the same service.
    """
    print(f"{title:<15}   native saving   opaque   kept   K·h, MPC   K·h, rules")
    met = True
    for label, keys in BUILDINGS.items():
        native = cosim.load(house, keys)
        fmu = make_opaque(export(native, "building", folder / "b.fmu"), folder / "opaque.fmu")
        best, _, _ = saving(native)
        cooling_kw = make_model(native, "building").datasheet.max_cooling_kw
        keys = {"fmu": fmu, "ratings": {"max_cooling_kw": cooling_kw}}
        saved, planned_kh, ruled_kh = saving(cosim.load(house, {"models.building": keys}))
        holds = saved >= LEAST_KEPT * best and planned_kh <= ruled_kh
        print(
            f"  {label:<17}{best:>12.2f}{saved:>9.2f}{saved / best:>7.0%}"
            f"{planned_kh:>11.2f}{ruled_kh:>13.2f}{'' if holds else '  missed'}"
        )
        met &= holds or bool(BUILDINGS[label])
    return met


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--start", default="2025-01-01")
    options = parser.parse_args()
    house = cosim.load("house", {"time.days": options.days, "time.start": options.start})
    with tempfile.TemporaryDirectory() as folder:
        met = [
            swap_all(house, Path(folder)),
            hide_building(house, Path(folder), "Opaque building"),
            hide_building(cosim.load(house, HEAT_ONLY), Path(folder), "Heat only"),
        ]
    raise SystemExit(not all(met))


if __name__ == "__main__":
    main()
