"""How well `cosim fit building` recovers a known heat loss from three noisy weeks.

Run as: python benchmarks/validate_building_fit.py [FOLDER]
The folder, if given, holds twin-house-n2.csv.
"""

import itertools
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import two_capacities

import cosim
from cosim.errors import InputError
from cosim.fit.building import fit_building
from cosim.fit.estimate import Known
from cosim.fit.measurements import Headings, read_measurements
from cosim.inputs.tables.settings import TableKeys

FABRICS = {
    "tight": {},
    "retrofit": {"wall_u_w_m2k": 0.5, "roof_u_w_m2k": 0.3, "floor_u_w_m2k": 0.5},
    "leaky": {"wall_u_w_m2k": 1.4, "roof_u_w_m2k": 0.8, "floor_u_w_m2k": 0.8},
}
FABRICS["retrofit"] |= {"window_u_w_m2k": 1.6, "infiltration_per_h": 0.2, "heat_recovery": 0}
FABRICS["leaky"] |= {"window_u_w_m2k": 2.8, "infiltration_per_h": 0.6, "heat_recovery": 0}
CAPACITIES_KW = {"tight": 6, "retrofit": 14, "leaky": 26}
SEASONS = [("stuttgart", "01-08"), ("amsterdam", "11-10"), ("helsinki", "02-10")]
FILES = [(60, "kW"), (5, "W"), (60, "kWh"), (5, "kWh"), (60, "W")]  # minutes a row, and the unit
SETBACKS_K = {"steady": 0, "setback": 3}  # of the occupied houses
SETTLING_DAYS = 7
NOISES = {"indoor_c": 0.1, "outdoor_c": 0.2}  # in K; heat and sun get 3 % and 5 %


def simulated(number, fabric, mass, emitter, use, folder):
    """Three weeks of a house, and the heat loss on its datasheet."""
    climate, day = SEASONS[number % len(SEASONS)]
    models = {"building": FABRICS[fabric] | {"mass": mass, "emitter": emitter}, "grid": {}}
    agents = {"occupants": {"setback_k": SETBACKS_K[use]}} if use in SETBACKS_K else {}
    connections = []
    if emitter != "ideal" and use == "empty":  # a test with heat that is switched at random
        switched = np.random.default_rng(number).integers(0, 2, 4 * (SETTLING_DAYS + 21))
        rows = (f"{6 * n},{on * CAPACITIES_KW[fabric] * 0.45}\n" for n, on in enumerate(switched))
        (folder / "test.csv").write_text("time_h,heat_kw\n" + "".join(rows))
        models["test"] = {"type": "series", "file": str(folder / "test.csv")}
        connections.append({"from": "test.heat_kw", "to": "building.heating_kw"})
    elif emitter != "ideal":
        models["heat_pump"] = {"capacity_kw": CAPACITIES_KW[fabric]}
        agents["heat_pump_controller"] = {}
    scenario = {
        "time": {"start": f"2025-{day}", "days": SETTLING_DAYS + 21, "step": "5min"},
        "seed": 100 + number,
        "weather": {"synthetic": climate},
        "models": models,
        "agents": agents,
        "connections": connections,
    }
    run = cosim.run(scenario, out=folder / "run", force=True)
    sheet = run.datasheets["building"]
    # A heated floor loses more to the ground, and the meter counts that.
    loss_w_k = 1000 * sheet["heat_loss_kw_per_k"] if emitter == "floor" else sheet["heat_loss_w_k"]
    return run.signals.iloc[SETTLING_DAYS * 288 :], loss_w_k


def write_measured(signals, number, path):
    """As a logger would. Returns the heading of the heat."""
    minutes, unit = FILES[number % len(FILES)]
    sources = {
        "indoor_c": "building.air_temperature_c",
        "outdoor_c": "weather.air_temperature_c",
        "sun_w_m2": "weather.ghi_w_m2",
        f"heat [{unit}]": "building.space_heating_kw",
    }
    rows = pd.DataFrame({name: signals[source] for name, source in sources.items()})
    rows["plugs_kw"] = signals.get("occupants.plug_kw", 0.0)
    rows = rows.resample(f"{minutes}min").mean()
    random = np.random.default_rng(number)
    for name, noise_k in NOISES.items():
        rows[name] += random.normal(0, noise_k, len(rows))
    rows["sun_w_m2"] *= random.normal(1, 0.05, len(rows))
    per_kw = {"kW": 1, "W": 1000, "kWh": minutes / 60}[unit]
    rows[f"heat [{unit}]"] *= per_kw * random.normal(1, 0.03, len(rows))
    rows.round(4).to_csv(path)
    return f"heat [{unit}]"


def fitted(path, heat, known):
    headings = Headings("indoor_c", heat, "outdoor_c", "sun_w_m2")
    try:
        return fit_building(read_measurements(TableKeys(file=path), headings), known)
    except InputError:
        return None


def houses(folder):
    """For each house its case, its true heat loss, its file and the heat's heading."""
    emitters = ("radiator", "floor", "ideal")
    cases = itertools.product(("empty", *SETBACKS_K), FABRICS, ("light", "heavy"), emitters)
    for number, (use, fabric, mass, emitter) in enumerate(cases):
        # The season moves on after each three, so that every emitter meets every climate.
        signals, loss_w_k = simulated(number + number // 3, fabric, mass, emitter, use, folder)
        path = folder / f"{number}.csv"
        yield (use, fabric), loss_w_k, path, write_measured(signals, number, path)


def independent_houses(folder):
    """The same for houses that our building model has no part in."""
    cases = itertools.product(("setback", "steady", "random"), (90, 200, 400), (0, 400))
    for number, (control, loss_w_k, gains_w) in enumerate(cases):
        path = folder / f"two-capacities-{number}.csv"
        two_capacities.measured(500 + number, loss_w_k, control, gains_w=gains_w).to_csv(path)
        yield None, loss_w_k, path, "heat_w"


def print_row(label, results):
    """`results` are pairs of a fit, or None if it was refused, and the true heat loss."""
    fits = [(fit, true) for fit, true in results if fit]
    errors = np.array([100 * (fit.model.heat_loss_w_k / true - 1) for fit, true in fits])
    covered = sum(fit.interval_w_k[0] <= true <= fit.interval_w_k[1] for fit, true in fits)
    cells = [
        label,
        len(results),
        len(results) - len(fits),
        f"{errors.mean():+.1f} %",
        f"{errors[np.abs(errors).argmax()]:+.1f} %",
        (np.abs(errors) <= 7).sum(),
        covered,
        sum(bool(fit.warnings) for fit, _ in fits),
        f"{np.median([fit.held_out_rmse_k for fit, _ in fits]):.2f} K",
        f"{np.median([fit.naive_rmse_k for fit, _ in fits]):.2f} K",
    ]
    print("|", " | ".join(map(str, cells)), "|")


def print_recovery(made, independent):
    print("| Houses | Count | Refused | Mean error | Worst | Within 7 % | In the interval ", end="")
    print("| Warned | Held-out RMSE | Naive |\n|---|---|---|---|---|---|---|---|---|---|")
    empty = [house for house in made if house[0][0] == "empty"]
    lived_in = [house for house in made if house[0][0] != "empty"]
    for label, group, more_heat, known in (
        ("Two capacities", independent, [], Known()),
        ("Empty", empty, [], Known()),
        ("Empty, `--gains-w 0 --ground-pct 10`", empty, [], Known(0.0, 0.1)),
        *((f"Lived in, {f}", [h for h in lived_in if h[0][1] == f], [], Known()) for f in FABRICS),
        ("Lived in, plugs metered, `--ground-pct 10`", lived_in, ["plugs_kw"], Known(None, 0.1)),
    ):
        fits = [(fitted(path, [heat, *more_heat], known), true) for _, true, path, heat in group]
        print_row(label, fits)


def print_twin_house(folder):
    headings = Headings("mean_air_c", ["heat_total_w"], "outdoor_c", "ghi_w_m2")
    data = read_measurements(TableKeys(file=Path(folder, "twin-house-n2.csv")), headings)
    print("\n| Twin house | Heat loss | Interval | Held-out RMSE | Naive |\n|---|---|---|---|---|")
    for label, known in (("Nothing stated", Known()), ("`--gains-w 0`", Known(gains_w=0.0))):
        fit = fit_building(data, known)
        low, high = fit.interval_w_k
        print(
            f"| {label} | {fit.model.heat_loss_w_k:.0f} W/K | {low:.0f} to {high:.0f} W/K | "
            f"{fit.held_out_rmse_k:.2f} K | {fit.naive_rmse_k:.2f} K |"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_recovery(list(houses(Path(scratch))), list(independent_houses(Path(scratch))))
    if len(sys.argv) > 1:
        print_twin_house(sys.argv[1])
