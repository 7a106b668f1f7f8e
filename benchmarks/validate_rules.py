"""How cold the rules let a house get in a year, as a Markdown table.

    python benchmarks/validate_rules.py SHARED

SHARED holds cases/ and data/weather. It takes as long as 15 years on rules. Exits 1 if a house is
more than 30 K·h too cold.
"""

import argparse
import tempfile
from pathlib import Path

import cosim

LIMIT_KH = 30
FLOOR = {"models.building.emitter": "floor"}
SETBACK = {"agents.occupants.setback_k": 4}
HELSINKI = "FIN_US_Helsinki.Lighthouse.029890_TMYx.2009-2023.epw"
LARGER = {"models.heat_pump.capacity_kw": 10}
ZONES = {
    "living": {"floor_area_m2": 65, "on_storeys": [1], "heating_c": 21},
    "bedrooms": {"floor_area_m2": 65, "on_storeys": [2], "heating_c": 17},
}
CURVE = {"agents.heat_pump_controller.heating_curve": [[-10, 55], [15, 35]]}
LIGHT = {"models.building.mass": "light"}
FAN_COILS = {"models.building.emitter": "fan_coil"}
FLEET = "houses/fleet"

# Each house's scenario, its weather if that is another, and its changes.
TUNED_ON = {
    "Floor, Amsterdam": (FLEET, None, FLOOR),
    "Floor, light, Amsterdam": (FLEET, None, FLOOR | LIGHT),
    "Floor, light, Helsinki": (FLEET, HELSINKI, FLOOR | LIGHT | LARGER),
    "Floor, heavy, Stuttgart": ("control/floor-flat", None, {}),
    "Radiators, 4 K setback, Amsterdam": ("control/setback", None, {}),
    "Radiators, 3 K setback, heavy, Stuttgart": ("houses/retrofit", None, {}),
    "Boiler, 3 K setback, heavy, Stuttgart": ("houses/gas", None, {}),
}
OTHERS = {
    "Floor, Helsinki": (FLEET, HELSINKI, FLOOR | LARGER),
    "Floor, 4 K setback, Mannheim": (FLEET, "mannheim.epw", FLOOR | SETBACK | LARGER),
    "Floor, light, Mannheim": (FLEET, "mannheim.epw", FLOOR | LIGHT | LARGER),
    "Radiators, 4 K setback, Helsinki": (FLEET, HELSINKI, SETBACK | LARGER),
    "Radiators, 4 K setback, a heating curve": (FLEET, None, SETBACK | CURVE),
    "Radiators, two zones": (FLEET, None, {"models.building.zones": ZONES}),
    "Fan coils, 4 K setback": (FLEET, None, SETBACK | FAN_COILS),
    "Radiators, 4 K setback, 15-minute steps": (FLEET, None, SETBACK | {"time.step": "15min"}),
}


def year_on_rules(shared, case, weather, changes):
    changes = {"agents.mpc": None, "time.start": "2025-01-01", "time.days": 365, **changes}
    if weather:
        changes["weather.file"] = str(shared / "data/weather" / weather)
    with tempfile.TemporaryDirectory() as folder:
        scenario = cosim.load(shared / f"cases/{case}.yaml", changes)
        return cosim.run(scenario, Path(folder) / "run").summary


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("shared", type=Path)
    shared = parser.parse_args().shared.resolve()
    print("| House | Used in tuning | Cold, K·h | Starts | Heater, kWh |\n|---|---|--:|--:|--:|")
    coldest_kh = 0.0
    for title, house in (TUNED_ON | OTHERS).items():
        tuned = title in TUNED_ON
        summary = year_on_rules(shared, *house)
        coldest_kh = max(coldest_kh, summary["discomfort_cold_kh"])
        cells = [title, "Yes" if tuned else "No", f"{summary['discomfort_cold_kh']:.1f}", "", ""]
        if "compressor_starts" in summary:
            cells[3:] = f"{summary['compressor_starts']:,}", f"{summary['heater_heat_kwh']:.0f}"
        print(f"| {' | '.join(cells)} |", flush=True)
    return int(coldest_kh > LIMIT_KH)


if __name__ == "__main__":
    raise SystemExit(main())
