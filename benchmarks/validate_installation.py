"""The installed heat pump against monitored systems and certified cooling, as Markdown tables.

    python benchmarks/validate_installation.py SHARED [cooling] [fleet] [terms] [steps]

SHARED holds cases/houses/fleet.yaml, data/weather and data/measured. The parts take 1, 14, 10
and 8 times as long as a year on rules. Exits 1 if a system COP is over 6 % off the monitored line.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd

import cosim
from cosim.fmus.heat_pump.model import HeatPump
from cosim.fmus.heat_pump.parameters import HeatPumpParameters
from cosim.house.datasheets import Mode

TOLERANCE = 0.06
CLIMATES = {
    "Amsterdam": "NLD_NH_Amsterdam-Schipol.AP.062400_TMYx.2011-2025.epw",
    "Stuttgart": "DEU_BW_Stuttgart.AP.107380_TMYx.2009-2023.epw",
    "Mannheim": "mannheim.epw",
    "Helsinki": "FIN_US_Helsinki.Lighthouse.029890_TMYx.2009-2023.epw",
}
EMITTERS = {
    "floor": {"models.building.emitter": "floor"},
    **{f"radiators at {c} °C": {"models.building.emitter_water_c": c} for c in (35, 45, 55)},
}
HOUSES = [
    *((climate, emitter) for climate in ("Amsterdam", "Stuttgart") for emitter in EMITTERS),
    *((c, f"radiators at {t} °C") for c in ("Mannheim", "Helsinki") for t in (35, 55)),
]
GROUND = {"models.heat_pump.source": "ground"}
WITHOUT = {
    "Starts": {"start_s": 0},
    "Primary pipes": {"pipe_m": 0},
    "Pipes to the tank": {"tank_pipe_m": 0},
    "Pump": {"pump_kw": 0},
    "Coil": {"coil_k": 0},
    "Damp air": {"damp_air": False},
    "All of them": False,
}
# Median EER of 80 units certified by Heat Pump KEYMARK, as collected by hplib (CC BY 4.0), at
# EN 14825's outdoor temperatures and part loads.
OUTDOORS_C = (35, 30, 25, 20)
PART_LOADS = (1.0, 0.74, 0.47, 0.21)
CERTIFIED = {
    "fan_coil_7": ((7, 8.5, 10, 11.5), (3.05, 3.99, 5.16, 5.72)),
    "floor_18": ((18, 18, 18, 18), (4.67, 6.24, 8.02, 10.07)),
}


def monitored_line(lift_k):
    """The COP of HeatpumpMonitor.org's air-source systems, by flow over outdoor temperature."""
    return 6.54 - 0.0928 * lift_k


def print_header(*titles):
    print(f"\n| {' | '.join(titles)} |\n|---{'|--:' * (len(titles) - 1)}|")


def print_row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def percent(value, reference):
    return f"{100 * (value / reference - 1):+.1f} %"


def cool(installation, outdoor_c, water_c, demand_kw):
    """A default unit that cools steadily."""
    pump = HeatPump(HeatPumpParameters(installation=installation))
    pump.mode = Mode.COOLING
    pump.demand_kw = demand_kw
    pump.air_temperature_c = outdoor_c
    pump.cooling_supply_c = water_c
    pump.step(300.0)
    return pump


def eers(installation, application, loads_kw=None):
    """At the four certified points: by default at EN 14825's shares of the output at 35 °C."""
    waters_c, _ = CERTIFIED[application]
    if loads_kw is None:
        full_kw = cool(installation, OUTDOORS_C[0], waters_c[0], 1e6).cooling_kw
        loads_kw = [share * full_kw for share in PART_LOADS]
    points = zip(OUTDOORS_C, waters_c, loads_kw, strict=True)
    pumps = [cool(installation, *point) for point in points]
    return [pump.cooling_kw / pump.electric_kw for pump in pumps]


def print_cooling(shared):
    tests = pd.read_csv(shared / "data/measured/heat-pumps-cooling.csv")
    tests["share"] = tests.cooling_kw / tests.p_rated_heat_kw
    shares = tests.groupby(["application", "source_c"]).share.median()
    titles = ["Bench", "Installed", "Bench, as tested", "Installed, as tested"]
    print_header("Outdoors, water", "Median EER", *titles)
    for application, (waters_c, medians) in CERTIFIED.items():
        tested_kw = [HeatPumpParameters().capacity_kw * shares[application, c] for c in OUTDOORS_C]
        columns = [eers(on, application, kw) for kw in (None, tested_kw) for on in (False, True)]
        for outdoor_c, water_c, median, *ours in zip(
            OUTDOORS_C, waters_c, medians, *columns, strict=True
        ):
            errors = [percent(eer, median) for eer in ours]
            print_row(f"{outdoor_c} °C, {water_c} °C", f"{median}", *errors)


def metered(shared, changes, climate="Amsterdam"):
    """What the meters of a monitored system would show, after a run of the fleet's house."""
    changes = {"weather.file": str(shared / "data/weather" / CLIMATES[climate]), **changes}
    scenario = cosim.load(shared / "cases/houses/fleet.yaml", changes)
    with tempfile.TemporaryDirectory() as folder:
        signals = cosim.run(scenario, Path(folder) / "run").signals
        step_h = (signals["heat_pump.heat_kw"].index.diff()[1]).total_seconds() / 3600
        heat, electric, water, flow_c, starts = (
            signals[f"heat_pump.{name}"]
            for name in (
                "heat_kw",
                "electric_kw",
                "hot_water_kw",
                "supply_temperature_c",
                "starts_per_h",
            )
        )
        heater = signals["backup_heater.electric_kw"].sum()
        lift_k = flow_c - signals["weather.air_temperature_c"]
    return {
        "cop": (heat.sum() + heater) / (electric.sum() + heater),
        "lift_k": (lift_k * heat).sum() / heat.sum(),
        "water_cop": water.sum() / electric[water > 0].sum(),
        "water_flow_c": flow_c[water > 0].mean(),
        "starts": starts.sum() * step_h,
        "standby": electric[heat == 0].sum() / electric.sum(),
    }


def monitored(shared, kind):
    """The same figures, as medians of the monitored systems."""
    systems = pd.read_csv(shared / "data/measured/heat-pumps-in-the-field.csv")
    systems = systems[systems.hp_type == kind]
    return {
        "cop": systems.combined_cop.median(),
        "lift_k": systems.weighted_flowT_minus_outsideT.median(),
        "water_cop": systems.water_cop.median(),
        "water_flow_c": systems.water_flowT_mean.median(),
        "starts": systems.combined_starts.median(),
        "standby": (1 - systems.running_elec_kwh / systems.combined_elec_kwh).median(),
    }


def print_system(name, figures, is_air=True):
    print_row(
        name,
        f"{figures['lift_k']:.1f} K",
        f"{figures['cop']:.2f}",
        percent(figures["cop"], monitored_line(figures["lift_k"])) if is_air else "",
        f"{figures['water_cop']:.2f} at {figures['water_flow_c']:.0f} °C",
        f"{figures['starts']:,.0f}",
        f"{100 * figures['standby']:.1f} %",
    )


def print_fleet(shared):
    titles = ["Flow - outdoors", "System COP", "Against the line", "Hot-water COP", "Starts"]
    print_header("House", *titles, "Standby")
    print_system("Monitored, air source", monitored(shared, "Air Source"))
    accepted = True
    for climate, emitter in HOUSES:
        figures = metered(shared, EMITTERS[emitter], climate)
        print_system(f"{climate}, {emitter}", figures)
        accepted &= abs(figures["cop"] / monitored_line(figures["lift_k"]) - 1) <= TOLERANCE
    print_system("Monitored, ground source", monitored(shared, "Ground Source"), is_air=False)
    for emitter in ("floor", "radiators at 45 °C"):
        figures = metered(shared, GROUND | EMITTERS[emitter])
        print_system(f"Amsterdam, ground source, {emitter}", figures, is_air=False)
    return accepted


def print_terms(shared):
    print_header("Without", "System COP", "Hot-water COP")
    key = "models.heat_pump.installation"
    cases = [(name, {}, without) for name, without in WITHOUT.items()]
    cases.append(("Cooling of the soil, with a ground source", GROUND, {"ground_w_m2": 0}))
    air = metered(shared, {})
    for name, kind, without in cases:
        usual = metered(shared, kind) if kind else air
        figures = metered(shared, kind | {key: without})
        print_row(name, *(percent(figures[cop], usual[cop]) for cop in ("cop", "water_cop")))


def print_steps(shared):
    print_header("Step", "System COP", "Hot-water COP", "Starts", "System COP, ground source")
    for minutes in (1, 5, 15, 60):
        step = {"time.step": f"{minutes}min"}
        air = metered(shared, step)
        cells = [f"{air['cop']:.2f}", f"{air['water_cop']:.2f}", f"{air['starts']:,.0f}"]
        print_row(f"{minutes} min", *cells, f"{metered(shared, step | GROUND)['cop']:.2f}")


PARTS = {"cooling": print_cooling, "fleet": print_fleet, "terms": print_terms, "steps": print_steps}


def main() -> int:
    parser = argparse.ArgumentParser(description="Set the installed heat pump beside measurements.")
    parser.add_argument("shared", type=Path, help="the folder that holds cases/ and data/")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no part is called {unknown.pop()}: choose from {', '.join(PARTS)}")
    results = [PARTS[part](arguments.shared.resolve()) for part in arguments.parts or PARTS]
    return 1 if False in results else 0


if __name__ == "__main__":
    raise SystemExit(main())
