"""A design's annual estimate beside its simulated year."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from cosim.design.catalogue import ELECTRICITY, SERVICES
from cosim.design.demand import TANKLESS_SHARE
from cosim.design.evaluation import Design, bill_of, renewable_part_kwh
from cosim.design.plant import Plant
from cosim.design.problem import Problem

_LABELS = {
    "hot_water_kwh": "Hot water at the tap, kWh",
    "heating_kwh": "Heating, kWh",
    "cooling_kwh": "Cooling, kWh",
    "load_kwh": "Electricity used, kWh",
    "solar_heat_kwh": "Solar heat, kWh",
    "generated_kwh": "PV and wind generated, kWh",
    "self_used_kwh": "PV and wind put to use, kWh",
    "grid_import_kwh": "Grid, kWh",
    "fuel_kwh": "Fuel, kWh",
    "offsite_kwh": "Off-site energy, kWh",
    "bill": "Energy bill",
    "renewable_share": "Renewable share",
}


@dataclass(frozen=True)
class Row:
    """One yearly figure, by both methods."""

    key: str
    label: str
    estimated: float
    simulated: float


def compare(problem: Problem, design: Design, plant: Plant, summary: dict[str, Any]) -> list[Row]:
    """Set a design's estimate beside its simulation. Rows of two zeros are left out.

    Args:
        problem: What the design was chosen from.
        design: The design, with its estimate.
        plant: The models that stood for its devices.
        summary: The summary of a year of its scenario.
    """
    estimated = _estimated(problem, design)
    simulated = _simulated(problem, design, plant, summary)
    return [
        Row(k, label, estimated[k], simulated[k])
        for k, label in _LABELS.items()
        if estimated[k] or simulated[k]
    ]


def _estimated(problem: Problem, design: Design) -> dict[str, float]:
    needs = problem.needs_kwh
    return {
        "hot_water_kwh": needs["hot_water"] * TANKLESS_SHARE,
        "heating_kwh": needs["heating"],
        "cooling_kwh": needs["cooling"],
        "generated_kwh": design.choices["pv"].electric_kwh + design.choices["wind"].electric_kwh,
    } | _balance(problem, design.bought_kwh, design.load_kwh, design.onsite_kwh["solar_heat"])


def _simulated(
    problem: Problem, design: Design, plant: Plant, summary: dict[str, Any]
) -> dict[str, float]:
    run = defaultdict(float, summary)
    needs = problem.needs_kwh | {
        service: summary[f"space_{service}_kwh"]
        for service in ("heating", "cooling")
        if f"space_{service}_kwh" in summary
    }
    bought = defaultdict[str, float](float)  # by fuel; first what has no model
    boiler_fuel = ELECTRICITY
    for decision, option in design.choices.items():
        if decision in plant.unmodelled:
            bought[option.fuel] += option.fuel_per_kwh * needs[decision]
        elif option.fuel != ELECTRICITY and decision in SERVICES:
            boiler_fuel = option.fuel
        elif option.fuel != ELECTRICITY:
            bought[option.fuel] += option.fuel_kwh
    load_kwh = run["load_kwh"] + bought[ELECTRICITY]
    bought[ELECTRICITY] += run["grid_import_kwh"]
    bought[boiler_fuel] += run["fuel_kwh"]
    return {
        "hot_water_kwh": summary.get("hot_water_kwh", needs["hot_water"] * TANKLESS_SHARE),
        "heating_kwh": needs["heating"],
        "cooling_kwh": needs["cooling"],
        "generated_kwh": run["pv_kwh"] + run["wind_kwh"],
    } | _balance(problem, bought, load_kwh, run["collector_heat_kwh"])


def _balance(
    problem: Problem, bought_kwh: dict[str, float], load_kwh: float, solar_kwh: float
) -> dict[str, float]:
    grid_kwh = bought_kwh[ELECTRICITY]
    offsite_kwh = sum(bought_kwh.values())
    self_used_kwh = round(max(load_kwh - grid_kwh, 0.0), 6)
    onsite_kwh = solar_kwh + self_used_kwh
    renewable_kwh = onsite_kwh + renewable_part_kwh(bought_kwh, problem.catalogue)
    total_kwh = onsite_kwh + offsite_kwh
    return {
        "load_kwh": load_kwh,
        "solar_heat_kwh": solar_kwh,
        "self_used_kwh": self_used_kwh,
        "grid_import_kwh": grid_kwh,
        "fuel_kwh": offsite_kwh - grid_kwh,
        "offsite_kwh": offsite_kwh,
        "bill": bill_of(bought_kwh, problem.catalogue),
        "renewable_share": renewable_kwh / total_kwh if total_kwh else 1.0,
    }
