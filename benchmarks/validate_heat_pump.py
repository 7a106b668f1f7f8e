"""The heat pump on the bench against certified points, and its tables against CoolProp.

Run as: python benchmarks/validate_heat_pump.py [POINTS.csv]
"""

import sys
from pathlib import Path

import numpy as np

from cosim.fmus.heat_pump.cycle import Machine
from cosim.fmus.heat_pump.model import HeatPump
from cosim.fmus.heat_pump.parameters import HeatPumpParameters
from cosim.fmus.heat_pump.refrigerant import CoolPropRefrigerant
from cosim.house.datasheets import Mode
from cosim.inputs.sheet_points import read_units

POINTS = Path(__file__).with_name("heat-pump-points.csv")
SAMPLES = 400
KINDS = [("air", "water"), ("air", "air"), ("ground", "water")]
# The source's and the indoor side's temperatures, by kind and by whether it cools.
SOURCES_C = {("air", False): (-22, 40), ("air", True): (15, 48), "ground": (0, 22)}
INDOORS_C = {("water", False): (20, 68), ("water", True): (8, 26), "air": (15, 30)}


def print_fits(path):
    print("| Unit | Fluid, source | Points | Not fitted | Fitted | Left out | Worst left out |")
    print("|---|---|---|---|---|---|---|")
    means = []
    for unit in read_units(path):
        given = {"refrigerant": unit.refrigerant or "R290", "source": unit.source}
        result = HeatPump.calibrate(unit.points, given)
        certified = np.array([point.cop for point in unit.points])
        default_keys = {key: value for key, value in result.keys.items() if key != "cycle"}
        cops = [stepped_cops(keys, unit.points) for keys in (default_keys, result.keys)]
        errors = 100 * np.abs(np.array([*cops, result.left_out_cop]) / certified - 1)
        figures = " | ".join(f"{error:.1f} %" for error in [*errors.mean(axis=1), errors[2].max()])
        print(f"| {unit.name} | {unit.refrigerant}, {unit.source} | {len(certified)} | {figures} |")
        means.append(errors.mean(axis=1))
    print("| Mean | | |", " | ".join(f"{mean:.1f} %" for mean in np.mean(means, axis=0)), "| |")


def stepped_cops(keys, points):
    """What the model's step gives with these scenario keys, at each point."""
    keys = keys | {"cycle": keys.get("cycle", {}) | {"ground_approach_k": 0}}  # tested on brine
    cops = []
    for point in points:
        pump = HeatPump(
            HeatPumpParameters(**keys, installation=False, space_supply_c=point.supply_c)
        )
        pump.ground_temperature_c = point.source_c
        pump.mode = Mode.SPACE
        pump.demand_kw = point.heat_kw
        pump.air_temperature_c = point.source_c
        pump.emitter_temperature_c = 0.0
        pump.step(300.0)
        cops.append(pump.heat_kw / pump.electric_kw)
    return cops


def table_errors(parameters, cooling, random):
    """Errors in COP and in capacity, at random conditions within the operating limits."""
    pump = HeatPump(parameters.model_copy(update={"installation": False}))
    fluid = CoolPropRefrigerant(
        parameters.refrigerant, parameters.cycle.superheat_k, parameters.cycle.subcooling_k
    )
    machine = Machine(parameters, fluid)
    sources_c = SOURCES_C.get((parameters.source, cooling)) or SOURCES_C["ground"]
    indoors_c = INDOORS_C.get((parameters.sink, cooling)) or INDOORS_C["air"]
    pump.mode = Mode.COOLING if cooling else Mode.SPACE
    errors = []
    while len(errors) < SAMPLES:
        pump.air_temperature_c = pump.ground_temperature_c = source_c = random.uniform(*sources_c)
        pump.emitter_temperature_c = pump.room_temperature_c = random.uniform(*indoors_c)
        pump.demand_kw = random.uniform(0.2, 1.3) * parameters.capacity_kw
        pump.step(300.0)
        if pump.modulation < parameters.min_modulation:
            continue
        output_kw = pump.heat_kw + pump.cooling_kw
        supply_c = pump.supply_temperature_c
        scale_kw = parameters.capacity_kw * (1.0 if cooling else machine.frost_free(source_c))
        part = machine.solve(source_c, supply_c, output=output_kw / scale_kw, cooling=cooling)
        full = machine.at_full_speed(source_c, supply_c, cooling=cooling)
        cop_ratio = part.electric * parameters.capacity_kw / pump.electric_kw
        errors.append([cop_ratio - 1, output_kw / pump.modulation / (scale_kw * full.output) - 1])
    return 100 * np.abs(errors)


def print_tables():
    random = np.random.default_rng(1)
    print(
        "| Refrigerant | Source, sink | COP: mean | COP: worst | Capacity: mean | Capacity: worst |"
    )
    print("|---|---|---|---|---|---|")
    for refrigerant in ("R290", "R32", "R410A"):
        for source, sink in KINDS:
            parameters = HeatPumpParameters(refrigerant=refrigerant, source=source, sink=sink)
            errors = np.vstack([table_errors(parameters, side, random) for side in (False, True)])
            figures = [figure for column in errors.T for figure in (column.mean(), column.max())]
            cells = " | ".join(f"{figure:.2f} %" for figure in figures)
            print(f"| {refrigerant} | {source}, {sink} | {cells} |")


if __name__ == "__main__":
    print("Mean error in COP against certified points:\n")
    print_fits(sys.argv[1] if len(sys.argv) > 1 else POINTS)
    print(
        f"\nThe step against direct CoolProp solves, {SAMPLES} points heating and cooling each:\n"
    )
    print_tables()
