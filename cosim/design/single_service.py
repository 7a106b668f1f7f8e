"""One service by itself: what each technology costs, and the best mixes for a renewable share.

Here devices may split the load, there is no PV or wind, and the share is that of the service
delivered: a kWh of heat is as renewable as the fuel that made it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from cosim.design.costs import levelised_cost, life_cycle_cost
from cosim.design.evaluation import distinct_purchases, yearly_cost
from cosim.design.problem import Option, Problem, collectors
from cosim.design.solver import Solver
from cosim.errors import RunError


@dataclass(frozen=True)
class TechnologyCost:
    """What a technology costs when it gives all that it can of one service."""

    name: str
    emitter: str
    delivered_kwh: float
    lcot_per_kwh: float
    life_cycle_cost: float


@dataclass(frozen=True)
class Mix:
    """Technologies that share one service's load, and their yearly figures."""

    delivered_kwh: dict[str, float]  # by technology
    collector_m2: float
    offsite_kwh: float
    cost_per_year: float
    renewable_share: float


@dataclass(frozen=True)
class Mixes:
    """A service's best mixes, at the share required or else at the highest that can be reached."""

    required_share: float
    highest_share: float
    limit: str | None  # what is in the way
    least_energy: Mix
    least_cost: Mix


def technology_costs(problem: Problem, service: str) -> list[TechnologyCost]:
    """Each technology for a service, the cheapest per kWh first. A collector has its best area."""
    best: dict[tuple[str, str], TechnologyCost] = {}
    costs = _all_costs(problem, service)
    for cost in sorted(costs, key=lambda cost: cost.lcot_per_kwh):
        best.setdefault((cost.name, cost.emitter), cost)
    return list(best.values())


def _all_costs(problem: Problem, service: str) -> Iterator[TechnologyCost]:
    need_kwh = problem.needs_kwh[service]
    economics = problem.catalogue.economics
    for option in [*problem.decisions[service], *_collectors(problem, service)]:
        kwh = option.solar_kwh.get(service, need_kwh)
        bill = kwh * option.fuel_per_kwh * problem.catalogue.fuels[option.fuel].price_per_kwh
        lcot = bill / kwh + sum(
            levelised_cost(p.investment, p.life_years, 0.0, kwh, economics.discount_rate)
            for p in option.buys
        )
        whole = life_cycle_cost(0.0, 1.0, bill, economics) + sum(
            life_cycle_cost(p.investment, p.life_years, 0.0, economics) for p in option.buys
        )
        yield TechnologyCost(option.name, option.emitter, kwh, lcot, whole)


def _collectors(problem: Problem, service: str) -> list[Option]:
    return list(collectors(problem.inputs, {service: problem.needs_kwh[service]}))


def best_mixes(problem: Problem, service: str, share: float) -> Mixes:
    """The mixes with the least energy and the least cost for one service.

    Args:
        problem: The options to choose among.
        service: `hot_water`, `heating` or `cooling`.
        share: The least renewable share of the heat delivered.

    Raises:
        RunError: The solver failed.
    """
    need_kwh = problem.needs_kwh[service]
    fuels = problem.catalogue.fuels
    fuel = max((o.fuel for o in problem.decisions[service]), key=lambda f: fuels[f].renewable_share)
    solar = max((o.solar_kwh[service] for o in _collectors(problem, service)), default=0) / need_kwh
    highest = solar + (1 - solar) * fuels[fuel].renewable_share
    limit = None
    if highest < share - 1e-9:
        limit = f"the most renewable fuel for it is {fuel}, at {fuels[fuel].renewable_share:.1%}"
        if solar:
            limit += f", and the roof and the solar fraction hold collectors to {solar:.0%}"
    reached = min(share, highest)
    least_energy, least_cost = (_mix(problem, service, reached, aim) for aim in ("energy", "cost"))
    return Mixes(share, highest, limit, least_energy, least_cost)


def _mix(problem: Problem, service: str, share: float, aim: Literal["energy", "cost"]) -> Mix:
    """Ties are settled by the other aim."""
    solver = Solver()
    fuels = problem.catalogue.fuels
    need_kwh = problem.needs_kwh[service]
    devices = [(option, solver.binary()) for option in problem.decisions[service]]
    panels = [(option, solver.binary()) for option in _collectors(problem, service)]
    solver.constrain(solver.sum(taken for _, taken in panels), 1.0)
    parts = []  # each option with its share of the need
    for option, taken in [*devices, *panels]:
        parts.append((option, solver.continuous()))
        solver.constrain(
            parts[-1][1] - option.solar_kwh.get(service, need_kwh) / need_kwh * taken, 0.0
        )
    solver.equate(solver.sum(part for _, part in parts), 1.0)
    renewable = solver.sum(
        (1 if o.solar_kwh else fuels[o.fuel].renewable_share) * x for o, x in parts
    )
    solver.constrain(renewable, least=share)
    offsite = solver.sum(need_kwh * o.fuel_per_kwh * x for o, x in parts)
    bill = solver.sum(need_kwh * o.fuel_per_kwh * fuels[o.fuel].price_per_kwh * x for o, x in parts)
    _, capital = solver.capital([panels, *([pick] for pick in devices)], problem.measure)
    cost = capital + problem.measure.per_year(bill=1.0) * bill
    for objective in (offsite, cost) if aim == "energy" else (cost, offsite):
        if not solver.minimise(objective):
            raise RunError(f"the solver found no mix for {service}, although there is one.")
        solver.constrain(objective, solver.value(objective) * (1 + 1e-8) + 1e-6)
    used = [(o, kwh) for o, x in parts if (kwh := need_kwh * solver.value(x)) > 1e-6 * need_kwh]
    delivered: dict[str, float] = {}
    for option, kwh in used:
        delivered[option.name] = delivered.get(option.name, 0.0) + kwh
    return Mix(
        delivered_kwh=delivered,
        collector_m2=sum(option.size for option, _ in used),
        offsite_kwh=solver.value(offsite),
        cost_per_year=yearly_cost(
            distinct_purchases(o for o, _ in used), solver.value(bill), problem.measure
        ),
        renewable_share=solver.value(renewable),
    )
