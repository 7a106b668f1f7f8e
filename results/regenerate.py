"""Run a bundled sweep, and keep its main columns as results/NAME.csv.

    python results/regenerate.py NAME [options of cosim sweep]

The whole table stays in results/NAME/, from which the sweep resumes. Add --force after a change
to the code. docs/studies/rebuild.py runs all the sweeps of a page, and rewrites its tables.
"""

import csv
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
_COSIM = (sys.executable, "-c", "from cosim.cli.main import main; raise SystemExit(main())")
_DUTCH = """oef_e oem_e oef_h oem_h matching_index grid_import_kwh grid_export_kwh cost_net co2_kg
    total_use_kwh renewable_share heat_pump_heat_kwh heater_heat_kwh collector_heat_kwh
    hot_water_unmet_kwh overheating_living_h overheating_bedroom_h capital_cost"""
_STORAGE = """space_heating_kwh grid_import_kwh pv_kwh cost_net saving capital_cost payback_years
    tank_share grid_reduction_share seasonal_cop discomfort_kh mpc_fallbacks"""
_PRICES = " ".join(f"prices_{c}_payback_years" for c in ("down_50", "down_25", "up_15", "up_30"))
KEPT = {
    "dutch-net-zeb-fortnights": _DUTCH,
    "dutch-net-zeb-windows": "overheating_living_h overheating_bedroom_h space_heating_kwh",
    "dutch-net-zeb-years": f"{_DUTCH} life_cycle_cost payback_years",
    "dutch-net-zeb-together": f"{_DUTCH} life_cycle_cost net_zero_site_kwh",
    "storage-mpc-loads": "space_heating_kwh peak_heating_kw",
    "storage-mpc-grid": f"{_STORAGE} {_PRICES}",
    "storage-mpc-checks": _STORAGE,
}


def rounded(cell: str) -> str:
    return f"{float(cell):.6g}" if cell else ""


def keep(name: str, whole: Path) -> None:
    """Write the varied columns, and the kept ones to six digits."""
    with whole.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    names, kept = list(rows[0]), KEPT[name].split()
    varied = names[: names.index("reference" if "reference" in names else "status")]
    with (HERE / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(varied + kept)
        writer.writerows([r[c] for c in varied] + [rounded(r[c]) for c in kept] for r in rows)


def main(name: str = "", *options: str) -> int | str:
    if name not in KEPT:
        return f"Name one of: {', '.join(KEPT)}."
    sweep = [*_COSIM, "sweep", name, *options, "--out", str(HERE / name)]
    if status := subprocess.run(sweep, check=False).returncode:
        return status
    keep(name, HERE / name / "results.csv")
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
