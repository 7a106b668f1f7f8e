"""How well `cosim fit building` recovers a known heat loss from three noisy weeks.

Run as: python benchmarks/validate_building_fit.py [FOLDER]
The folder, if given, holds twin-house-n2.csv.
The fit was developed on other houses than these. Whoever tunes it here must draw new ones.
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

PARTS = ("wall_u_w_m2k", "roof_u_w_m2k", "floor_u_w_m2k", "window_u_w_m2k", "infiltration_per_h")


def stated(area_m2, *values, heat_recovery=0):
    keys = dict(zip(PARTS, values, strict=True))
    return keys | {"floor_area_m2": area_m2, "heat_recovery": heat_recovery}


def typical(area_m2, country, kind, built):
    archetype = {"country": country, "type": kind, "built": built}
    return {"floor_area_m2": area_m2, "archetype": archetype}


# Each house's kind, its keys, and its heat pump's size in kW.
FABRICS = [
    ("tight", stated(130, 0.17, 0.13, 0.2, 0.9, 0.05, heat_recovery=0.8), 6),
    ("retrofit", stated(120, 0.35, 0.2, 0.6, 1.3, 0.3), 11),
    ("retrofit", typical(140, "SE", "detached", 1980), 14),
    ("leaky", stated(110, 1.1, 0.6, 1.0, 2.6, 0.7), 19),
    ("leaky", typical(125, "DE", "semi_detached", 1955), 20),
]
SEASONS = [
    ("stuttgart", "02-24"),
    ("amsterdam", "01-20"),
    ("helsinki", "11-24"),
    ("madrid", "01-02"),
    ("stuttgart", "12-01"),
    ("helsinki", "03-01"),
    ("amsterdam", "02-15"),
]
FILES = [(60, "kW"), (5, "W"), (60, "kWh"), (15, "kWh"), (60, "W"), (10, "kW")]  # minutes a row
SETBACKS_K = {"steady": 0, "setback": 4}  # of the houses that are lived in
SETTLING_DAYS = 7


def simulated(number, fabric, capacity_kw, emitter, use, folder):
    """Three weeks of a house, and the heat loss on its datasheet."""
    climate, day = SEASONS[number % len(SEASONS)]
    random = np.random.default_rng(2000 + number)
    mass = str(random.choice(["light", "medium", "heavy"]))
    models = {"building": fabric | {"mass": mass, "emitter": emitter}, "grid": {}}
    agents = {}
    if use in SETBACKS_K:
        agents["occupants"] = {"setback_k": SETBACKS_K[use], "people": int(random.integers(2, 6))}
    connections = []
    if emitter in ("radiator", "floor") and use == "empty":  # heat that is switched at random
        switched = random.integers(0, 2, 4 * (SETTLING_DAYS + 21))
        rows = (f"{6 * n},{on * capacity_kw * 0.55}\n" for n, on in enumerate(switched))
        (folder / "test.csv").write_text("time_h,heat_kw\n" + "".join(rows))
        models["test"] = {"type": "series", "file": str(folder / "test.csv")}
        connections.append({"from": "test.heat_kw", "to": "building.heating_kw"})
    elif emitter != "ideal":
        models["heat_pump"] = {"capacity_kw": capacity_kw}
        agents["heat_pump_controller"] = {}
    scenario = {
        "time": {"start": f"2025-{day}", "days": SETTLING_DAYS + 21, "step": "5min"},
        "seed": 1000 + number,
        "weather": {"synthetic": climate},
        "models": models,
        "agents": agents,
        "connections": connections,
    }
    run = cosim.run(scenario, out=folder / "run", force=True)
    return run.signals.iloc[SETTLING_DAYS * 288 :], run.datasheets["building"]["heat_loss_w_k"]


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
    random = np.random.default_rng(3000 + number)
    for name in ("indoor_c", "outdoor_c"):
        rows[name] += random.normal(0, random.uniform(0.1, 0.3), len(rows))
    rows["sun_w_m2"] *= random.normal(1, 0.05, len(rows))
    per_kw = {"kW": 1, "W": 1000, "kWh": minutes / 60}[unit]
    rows[f"heat [{unit}]"] *= per_kw * random.normal(1, 0.03, len(rows))
    rows.round(4).to_csv(path)
    return f"heat [{unit}]"


def fitted(path, heat):
    headings = Headings("indoor_c", heat, "outdoor_c", "sun_w_m2")
    try:
        return fit_building(read_measurements(TableKeys(file=path), headings), Known())
    except InputError:
        return None


def houses(folder):
    """For each house its row of the table, its true heat loss, its file and the heat's heading."""
    emitters = ("radiator", "fan_coil", "ideal", "floor")
    cases = itertools.product(("empty", *SETBACKS_K), FABRICS, emitters)
    for number, (use, (kind, fabric, capacity_kw), emitter) in enumerate(cases):
        signals, loss_w_k = simulated(number, fabric, capacity_kw, emitter, use, folder)
        path = folder / f"{number}.csv"
        row = "Empty" if use == "empty" else f"Lived in, {kind}"
        row = "Heated floor" if emitter == "floor" else row
        yield row, loss_w_k, path, write_measured(signals, number + number // 12, path)


def independent_houses(folder):
    """The same for houses that our building model has no part in."""
    hours = np.arange(21 * 1440) / 60 % 24
    gains_w = (0, 300, np.where((hours > 16) & (hours < 22), 750, 250))
    cases = itertools.product(("setback", "steady", "random"), (130, 220, 350), gains_w)
    for number, (control, loss_w_k, gain_w) in enumerate(cases):
        path = folder / f"two-capacities-{number}.csv"
        outdoor_c = (-2, 2, 5, 7)[number % 4]
        table = two_capacities.measured(900 + number, loss_w_k, control, 21, outdoor_c, gain_w)
        table.to_csv(path)
        yield "Two capacities", loss_w_k, path, "heat_w"


def print_row(label, results):
    """`results` are pairs of a fit, or None if it was refused, and the true heat loss."""
    fits = [(fit, true) for fit, true in results if fit]
    errors = np.array([100 * (fit.model.heat_loss_w_k / true - 1) for fit, true in fits])
    covered = sum(fit.interval_w_k[0] <= true <= fit.interval_w_k[1] for fit, true in fits)
    is_warned = np.array([bool(fit.warnings) for fit, _ in fits])
    cells = [
        label,
        len(results),
        len(results) - len(fits),
        f"{errors.mean():+.1f} %",
        f"{errors[np.abs(errors).argmax()]:+.1f} %",
        (np.abs(errors) <= 7).sum(),
        covered,
        is_warned.sum(),
        ((np.abs(errors) > 7) & ~is_warned).sum(),
        f"{np.median([fit.held_out_rmse_k for fit, _ in fits]):.2f} K",
        f"{np.median([fit.naive_rmse_k for fit, _ in fits]):.2f} K",
    ]
    print("|", " | ".join(map(str, cells)), "|")


def print_recovery(made):
    print("| Houses | Count | Refused | Mean error | Worst | Within 7 % | In the interval ", end="")
    print("| Warned | Missed, unwarned | Held-out RMSE | Naive |\n" + "|---" * 11 + "|")
    for label in sorted({row for row, *_ in made}):
        group = [house for row, *house in made if row == label]
        print_row(label, [(fitted(path, [heat]), true) for true, path, heat in group])
    lived_in = [house for row, *house in made if row.startswith("Lived in")]
    fits = [(fitted(path, [heat, "plugs_kw"]), true) for true, path, heat in lived_in]
    print_row("Lived in, plugs metered too", fits)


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
        print_recovery([*houses(Path(scratch)), *independent_houses(Path(scratch))])
    if len(sys.argv) > 1:
        print_twin_house(sys.argv[1])
