"""The building model against a measured house, from twin-house.yaml alone.

Run as: python benchmarks/validate_twin_house.py FOLDER
The folder holds twin-house-n2.csv and twin-house-weather.csv.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import cosim

SCENARIO = Path(__file__).with_name("twin-house.yaml")
PHASES = {  # first and last whole day
    "Held at 30 °C": ("2013-08-21", "2013-08-29"),
    "Pseudo-random heat": ("2013-08-30", "2013-09-13"),
    "Held at 25 °C": ("2013-09-14", "2013-09-19"),
    "Floating freely": ("2013-09-20", "2013-09-30"),
    "All 41 days": ("2013-08-21", "2013-09-30"),
}
STEADY = ("Held at 30 °C", "Held at 25 °C")


def simulated(folder, follows_temperature=False, changes=None):
    """The signals with the measured heat fed in, or else with the temperature as set point."""
    overrides = {
        "weather.file": str(Path(folder, "twin-house-weather.csv").absolute()),
        "models.measured.file": str(Path(folder, "twin-house-n2.csv").absolute()),
    }
    if follows_temperature:
        _heat, *around = cosim.load(SCENARIO).data["connections"]
        set_point = {"from": "measured.mean_air_c", "to": "building.heating_setpoint_c"}
        overrides["connections"] = [set_point, *around]
    with tempfile.TemporaryDirectory() as out:
        scenario = cosim.load(SCENARIO, overrides | (changes or {}))
        return cosim.run(scenario, out=Path(out, "run")).signals


def heat_w(signals, phase):
    """The mean measured and simulated heat."""
    rows = signals.loc[slice(*PHASES[phase])]
    return rows["measured.heat_total_w"].mean(), 1000 * rows["building.space_heating_kw"].mean()


def errors_k(signals, phase):
    """The mean and the root mean square of the air temperature's error."""
    rows = signals.loc[slice(*PHASES[phase])]
    error_k = rows["building.air_temperature_c"] - rows["measured.mean_air_c"]
    return error_k.mean(), np.sqrt((error_k**2).mean())


def main(folder):
    held = simulated(folder, follows_temperature=True)
    print("| Set point from the file | Measured heat | Simulated | Error |\n|---|---|---|---|")
    for phase in STEADY:
        measured, ours = heat_w(held, phase)
        error_pct = 100 * (ours / measured - 1)
        print(f"| {phase} | {measured:,.0f} W | {ours:,.0f} W | {error_pct:+.1f} % |")
    heated = simulated(folder)
    print("\n| Heat from the file | Mean error | RMSE |\n|---|---|---|")
    for phase in PHASES:
        mean_k, rmse_k = errors_k(heated, phase)
        print(f"| {phase} | {mean_k:+.2f} K | {rmse_k:.2f} K |")


if __name__ == "__main__":
    main(sys.argv[1])
