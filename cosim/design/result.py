"""A household's designs as `design.json` holds them."""

from dataclasses import asdict
from typing import Any

from cosim.design.catalogue import SERVICES
from cosim.design.demand import estimate_kwh
from cosim.design.evaluation import Design
from cosim.design.front import Solution
from cosim.design.milp import most_renewable
from cosim.design.problem import USES, Problem
from cosim.design.single_service import best_mixes, technology_costs

FORMAT = 1
"""The version of `design.json`."""


def as_json(solution: Solution) -> dict[str, Any]:
    """The contents of `design.json`, less the chosen design and its simulation."""
    problem = solution.problem
    front = solution.front
    inputs = problem.inputs
    catalogue = problem.catalogue
    household = inputs.household
    threshold = catalogue.nearly_net_zero_share(household.dwelling)
    shares = (household.service_share, household.require.renewable_share, threshold)
    share = next(share for share in shares if share is not None)
    return {
        "format": FORMAT,
        "name": inputs.name,
        "currency": catalogue.currency,
        "cost": household.cost,
        "catalogue": {"source": catalogue.source, "date": catalogue.date},
        "climate": inputs.climate.model_dump(),
        "nearly_net_zero_share": threshold,
        "demand": _demand(problem, front[solution.knee]),
        "estimated_demand": {
            f"{use}_kwh": kwh for use, kwh in estimate_kwh(household, inputs.climate).items()
        },
        "services": {
            service: asdict(best_mixes(problem, service, share))
            | {"technologies": [asdict(rating) for rating in technology_costs(problem, service)]}
            for service in problem.services
        },
        "resolution_kwh": solution.resolution_kwh,
        "knee": solution.knee,
        "front": [_design(problem, d) | {"knee": n == solution.knee} for n, d in enumerate(front)],
        "highest_share": _design(problem, most_renewable(problem) or front[-1]),
    }


def _demand(problem: Problem, design: Design) -> dict[str, float]:
    """With the appliances and lamps of one design."""
    demand = {f"{service}_kwh": problem.needs_kwh[service] for service in SERVICES}
    for decision, use in USES.items():
        demand[f"{use}_kwh"] = demand.get(f"{use}_kwh", 0.0) + design.used_kwh.get(decision, 0.0)
    return demand


def _design(problem: Problem, design: Design) -> dict[str, Any]:
    choices = design.choices
    measure = problem.measure
    threshold = problem.catalogue.nearly_net_zero_share(problem.inputs.household.dwelling)
    technologies = {d: o.name for d, o in choices.items() if o.name and d != "other"}
    technologies |= {f"{d}_emitter": o.emitter for d, o in choices.items() if o.emitter}
    return {
        "cost_per_year": design.cost_per_year,
        "offsite_kwh": design.offsite_kwh,
        "renewable_share": min(design.renewable_share, 1.0),
        "nearly_net_zero": design.renewable_share >= threshold - 1e-9,
        "investment": design.investment,
        "life_cycle_cost": design.life_cycle_cost,
        "energy_cost_per_year": measure.per_year(bill=design.bill),
        "summary": describe(problem, design),
        "technologies": technologies,
        "pv_m2": choices["pv"].size,
        "collector_m2": choices["collector"].size,
        "battery_kwh": choices["battery"].size,
        "mast_m": choices["wind"].size,
        "used_kwh": {d: kwh for d, kwh in design.used_kwh.items() if kwh},
        "bought_kwh": design.bought_kwh,
        "onsite_kwh": design.onsite_kwh,
        "purchases": [
            asdict(p) | {"cost_per_year": measure.per_year(p.investment, p.life_years)}
            for p in design.purchases
        ],
    }


def describe(problem: Problem, design: Design) -> str:
    """The devices, the sizes, and the appliances of which there was a choice."""
    sized = {
        "collector": "{name} {size:g} m²",
        "pv": "PV {size:g} m²",
        "battery": "battery {size:g} kWh",
        "wind": "wind at {size:g} m",
    }
    parts = [
        sized.get(decision, "{name}").format(name=option.name, size=option.size)
        for decision, option in design.choices.items()
        if option.name and (decision in SERVICES or len(problem.decisions[decision]) > 1)
    ]
    return ", ".join(dict.fromkeys(parts))
