"""The building against ASHRAE 140-2020 (BESTEST) and a closed form, as a Markdown table.

    python benchmarks/validate_building.py 725650TYCST.epw [CASE ...] [--step 5min]

The weather is the standard's Denver file: docs/validation.md says where to get it. Exits 1 if a
load is more than 5 % outside the range of the reference programs, or a temperature more than 1 K.
"""

import argparse
import math
import tempfile
from dataclasses import dataclass
from pathlib import Path

from bestest_cases import RANGES, scenario_of

import cosim
from cosim.fmus.building.model import Building
from cosim.site import Site

WEATHER_SOURCE = "shared_resources/725650TYCST.epw from https://github.com/NREL/BESTEST-GSR"
WALL_TOLERANCE_PCT = 2.0
LOADS = ("Heating, MWh", "Cooling, MWh", "Peak heating, kW", "Peak cooling, kW")
TEMPERATURES = ("Highest air, °C", "Lowest air, °C", "Mean air, °C")


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    low: float
    high: float

    @property
    def excess(self) -> float:
        """How far outside the range: in kelvins for a temperature, else in per cent."""
        nearest = min(max(self.value, self.low), self.high)
        apart = self.value - nearest
        if self.name in TEMPERATURES or not apart:
            return apart
        return 100 * apart / nearest if nearest else math.inf

    @property
    def accepted(self) -> bool:
        return abs(self.excess) <= (1.0 if self.name in TEMPERATURES else 5.0)

    def cell(self) -> str:
        digits, unit = (1, "K") if self.name in TEMPERATURES else (2, "%")
        value, low, high = (f"{x:.{digits}f}" for x in (self.value, self.low, self.high))
        outside = f" **{self.excess:+.1f} {unit}**" if self.excess else ""
        return f"{value} ({low} to {high}){outside}"


def measure(case: str, weather: Path, step: str = "5min") -> list[Figure]:
    """Run a case. Peaks and extremes are of hourly means, as the standard asks."""
    base, overrides = scenario_of(case)
    scenario = cosim.load(base, overrides | {"weather.file": str(weather), "time.step": step})
    with tempfile.TemporaryDirectory() as folder:
        hours = cosim.run(scenario, Path(folder) / "run").signals.resample("1h").mean()
    if case.endswith("ff"):
        air = hours["building.air_temperature_c"]
        names = TEMPERATURES
        values = [air.max(), air.min(), air.mean()]
    else:
        loads = hours[["building.space_heating_kw", "building.space_cooling_kw"]]
        names = LOADS
        values = [*loads.sum() / 1000, *loads.max()]
    figures = zip(names, values, RANGES[case], strict=True)
    return [Figure(name, float(value), *limits) for name, value, limits in figures]


def wall_step_error_pct() -> float:
    """The largest error in the heat that enters 20 cm of brick in the day after a step outdoors.

    It is relative to the final flow. The series is that of a slab with both faces held; the
    thin films that stand for that count as more brick.
    """
    brick = {"thickness_m": 0.2, "conductivity_w_mk": 0.8, "density_kg_m3": 1800}
    films = {"inside_convection_w_m2k": 100, "outside_convection_w_m2k": 200}
    wall = {"construction": "brick", "area_m2": 1, "azimuth_deg": 0}
    keys = Building.Parameters(
        constructions={"brick": {"layers": [brick], "outside_emissivity": 0, **films}},
        zones={"room": {"floor_area_m2": 1, "surfaces": {"wall": wall}}},
        infiltration_per_h=0,
        ventilation_per_h=0,
        emitter="ideal",
        initial_temperature_c=10,
    )
    room = Building(keys, Site(mean_temperature_c=10))
    room.heating_setpoint_c = 10.0
    room.outdoor_c = 0.0
    length_m = 0.2 + 0.8 * (1 / 100 + 1 / 200)
    final_w = 10 * 0.8 / length_m
    errors = []
    for step in range(288):
        room.step(300.0)
        fourier = 0.8 / 1.8e6 * (step + 0.5) * 300 / length_m**2
        series = sum((-1) ** n * math.exp(-((n * math.pi) ** 2) * fourier) for n in range(1, 99))
        errors.append(abs(1000 * room.space_heating_kw / final_w - (1 + 2 * series)))
    return 100 * max(errors)


def main() -> int:
    parser = argparse.ArgumentParser(description="Run the BESTEST cases.")
    parser.add_argument("weather", nargs="?", type=Path, help=f"your copy of {WEATHER_SOURCE}")
    parser.add_argument("cases", nargs="*", help="such as 600 or 950ff; by default all")
    parser.add_argument("--step", default="5min", help="an hour or a whole fraction of one")
    arguments = parser.parse_args()
    if arguments.weather is None or not arguments.weather.is_file():
        cause = f"there is no file {arguments.weather}" if arguments.weather else "no weather given"
        parser.error(f"{cause}. Download {WEATHER_SOURCE}, and give its path first.")
    if unknown := set(arguments.cases) - set(RANGES):
        parser.error(f"no case {min(unknown)}. Choose from {', '.join(RANGES)}.")
    accepted = True
    heading = []
    for case in arguments.cases or RANGES:
        figures = measure(case, arguments.weather, arguments.step)
        names = [figure.name for figure in figures]
        if names != heading:
            heading = names
            print(f"\n| Case | {' | '.join(heading)} |\n|---{'|---' * len(heading)}|")
        print(f"| {case.upper()} | {' | '.join(figure.cell() for figure in figures)} |", flush=True)
        accepted &= all(figure.accepted for figure in figures)
    error_pct = wall_step_error_pct()
    print(f"\nA wall's step response is within {error_pct:.1f} % of the series solution.")
    return 0 if accepted and error_pct < WALL_TOLERANCE_PCT else 1


if __name__ == "__main__":
    raise SystemExit(main())
