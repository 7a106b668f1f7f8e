"""The whole household as one mixed-integer linear program (MILP)."""

from collections import defaultdict
from itertools import groupby

from cosim.design.catalogue import ELECTRICITY
from cosim.design.evaluation import Design, evaluate
from cosim.design.household import Requirements
from cosim.design.problem import Option, Problem
from cosim.design.solver import Alternatives, Expression, Solver

MANY_SIZES = 15
"""With fewer sizes than this, a binary variable for each solves faster than one integer."""

SHARE = "renewable_share"
"""The one figure of a design of which more is better."""

_EVENLY_SIZED = ("collector", "pv", "battery")
_SLACK = 1e-6  # so that a limit copied from a design admits that design
_SUPPLY = ("collector", "pv", "battery", "wind")
Offers = dict[tuple[str, str], Option]  # of one product, by decision and emitter


class HouseholdMilp:
    """The choices, and the flows of energy that follow from them.

    Args:
        problem: The options to choose among.
        require: What every solution must meet.
        by_share: Whether `most_renewable` will be called, which needs options that cost does not.
    """

    def __init__(self, problem: Problem, require: Requirements, by_share: bool = False) -> None:
        decisions = _undominated(problem, by_share or require.renewable_share is not None)
        self._problem = problem
        solver = Solver()
        self._solver = solver
        self._alternatives = {
            name: self._add_decision(name, options) for name, options in decisions.items()
        }
        for alternatives in self._alternatives.values():
            solver.equate(solver.sum(taken for _, taken in alternatives), 1.0)
        roof = self._total("size", "pv") + self._total("size", "collector")
        solver.constrain(roof, problem.inputs.household.roof_m2 + _SLACK)

        bought, solar = self._add_services()
        bought[ELECTRICITY], generated = self._add_supply(bought[ELECTRICITY])
        fuels = problem.catalogue.fuels
        measure = problem.measure
        investment, capital = solver.capital(self._alternatives.values(), measure)
        bill = solver.sum(fuels[fuel].price_per_kwh * kwh for fuel, kwh in bought.items())
        offsite = solver.sum(bought.values())
        renewable = solver.sum(fuels[fuel].renewable_share * kwh for fuel, kwh in bought.items())
        self._renewable = solar + generated + renewable
        self._energy = solar + generated + offsite
        self._figures = {
            "cost_per_year": capital + measure.per_year(bill=1.0) * bill,
            "offsite_kwh": offsite,
            "investment": investment,
        }
        for name, figure in self._figures.items():
            if (most := getattr(require, name)) is not None:
                solver.constrain(figure, most + _SLACK)
        if require.renewable_share is not None:
            solver.constrain(self._shortfall(require.renewable_share), _SLACK)
        self._offsite_row = solver.constrain(offsite)

    def least(self, figure: str) -> Design | None:
        """The design with the least `cost_per_year`, `offsite_kwh` or `investment`, if any."""
        return self._solve(self._figures[figure])

    def limit_offsite(self, offsite_kwh: float) -> None:
        """Allow later solutions at most this much off-site energy."""
        self._solver.set_upper_bound(self._offsite_row, offsite_kwh)

    def most_renewable(self) -> Design | None:
        """The highest renewable share. It is a ratio, so it takes Dinkelbach's iteration."""
        best = self._solve(self._shortfall(1.0))
        while best:
            better = self._solve(self._shortfall(best.renewable_share))
            if better is None or better.renewable_share <= best.renewable_share + 1e-9:
                break
            best = better
        return best

    def _add_decision(self, decision: str, options: list[Option]) -> Alternatives:
        """A binary variable for each option, but one integer for many evenly spaced sizes.

        Over those sizes price and yield are linear, so each size is a blend of the two ends.
        The largest size stands apart, since a solar fraction may cap its yield.
        """
        solver = self._solver
        alternatives = list[tuple[Option, Expression]]()
        for _, group in groupby(options, _kind):
            *smaller, largest = group
            if decision in _EVENLY_SIZED and len(smaller) >= MANY_SIZES:
                small, large = solver.continuous(), solver.continuous()
                solver.equate(small + large - solver.binary(), 0.0)
                steps = len(smaller) - 1
                solver.equate(steps * large - solver.integer(steps), 0.0)
                alternatives += [(smaller[0], small), (smaller[-1], large)]
            else:
                alternatives += [(option, solver.binary()) for option in smaller]
            alternatives.append((largest, solver.binary()))
        return alternatives

    def _shortfall(self, share: float) -> Expression:
        return share * self._energy - self._renewable

    def _total(self, quantity: str, decision: str) -> Expression:
        return self._solver.sum(
            getattr(o, quantity) * taken for o, taken in self._alternatives[decision]
        )

    def _add_services(self) -> tuple[dict[str, Expression], Expression]:
        """The use of each fuel, and the solar heat. A device gives what the collector leaves."""
        solver = self._solver
        uses = defaultdict[str, list[Expression]](list)
        solar = []
        for service in self._problem.services:
            need_kwh = self._problem.needs_kwh[service]
            collectors = self._alternatives["collector"]
            collected = solver.sum(o.solar_kwh.get(service, 0.0) * taken for o, taken in collectors)
            most_kwh = max(o.solar_kwh.get(service, 0.0) for o, _ in collectors)
            displaced = []
            for option, taken in self._alternatives[service]:
                displaced.append(solver.continuous())
                solver.constrain(displaced[-1] - most_kwh * taken, 0.0)
                uses[option.fuel].append(option.fuel_per_kwh * (need_kwh * taken - displaced[-1]))
            solver.equate(solver.sum(displaced) - collected, 0.0)
            solar.append(collected)
        for alternatives in self._alternatives.values():
            for option, taken in alternatives:
                uses[option.fuel].append(option.fuel_kwh * taken)
        return {fuel: solver.sum(terms) for fuel, terms in uses.items()}, solver.sum(solar)

    def _add_supply(self, load: Expression) -> tuple[Expression, Expression]:
        """The electricity from the grid, and that from PV and wind. Nothing is exported."""
        solver = self._solver
        direct, most = self._problem.self_sufficiency
        grid = solver.continuous()
        pv = solver.continuous()
        wind = solver.continuous()
        solver.equate(grid + pv + wind - load, 0.0)
        solver.constrain(wind - self._total("electric_kwh", "wind"), 0.0)
        solver.constrain(pv - self._total("electric_kwh", "pv"), 0.0)
        solver.constrain(pv - direct * (load - wind) - self._total("electric_kwh", "battery"), 0.0)
        solver.constrain(pv - most * (load - wind), 0.0)
        return grid, pv + wind

    def _solve(self, objective: Expression) -> Design | None:
        if not self._solver.minimise(objective):
            return None
        return evaluate(self._problem, {name: self._taken(name) for name in self._alternatives})

    def _taken(self, decision: str) -> Option:
        weights = [
            (option, self._solver.value(taken)) for option, taken in self._alternatives[decision]
        ]
        kind = _kind(max(weights, key=lambda pair: pair[1])[0])
        size = sum(option.size * weight for option, weight in weights)
        sizes = (option for option in self._problem.decisions[decision] if _kind(option) == kind)
        return min(sizes, key=lambda option: abs(option.size - size))


def _kind(option: Option) -> tuple[str, ...]:
    """What options that differ only in size have in common."""
    return option.name, option.emitter, *option.solar_kwh


def _undominated(problem: Problem, by_share: bool) -> dict[str, list[Option]]:
    """The decisions, less the products that another beats on every count.

    That spares the solver their branches. `by_share` says whether the renewable share counts.
    """
    products: dict[str, Offers] = defaultdict(dict)
    for decision, options in problem.decisions.items():
        for option in options if decision not in _SUPPLY else ():
            products[option.name][decision, option.emitter] = option
    dropped: set[str] = set()
    for name, offers in reversed(products.items()):
        others = (theirs for n, theirs in products.items() if n != name and n not in dropped)
        if any(
            all(
                k in other and _dominates(other[k], o, problem, by_share) for k, o in offers.items()
            )
            for other in others
        ):
            dropped.add(name)
    return {d: [o for o in row if o.name not in dropped] for d, row in problem.decisions.items()}


def _dominates(other: Option, option: Option, problem: Problem, by_share: bool) -> bool:
    theirs = problem.catalogue.fuels[other.fuel]
    ours = problem.catalogue.fuels[option.fuel]
    if (other.fuel == ELECTRICITY) != (option.fuel == ELECTRICITY):
        return False
    if by_share and (ours.renewable_share or option.fuel == ELECTRICITY):
        return False  # using more of a renewable fuel can raise the share
    return (
        theirs.price_per_kwh <= ours.price_per_kwh
        and other.fuel_per_kwh <= option.fuel_per_kwh
        and other.fuel_kwh <= option.fuel_kwh
        and other.buys[0].investment <= option.buys[0].investment
        and other.buys[0].life_years >= option.buys[0].life_years
    )


def best_design(problem: Problem, figure: str, require: Requirements) -> Design | None:
    """The design that meets `require` and does best by one figure, if any meets it.

    Args:
        problem: The options to choose among.
        figure: `renewable_share`, `cost_per_year`, `offsite_kwh` or `investment`.
        require: The limits to meet.

    Raises:
        RunError: The solver failed.
    """
    milp = HouseholdMilp(problem, require, by_share=figure == SHARE)
    return milp.most_renewable() if figure == SHARE else milp.least(figure)


def most_renewable(problem: Problem) -> Design | None:
    """The cheapest design among those with the highest renewable share."""
    require = problem.inputs.household.require
    best = best_design(problem, SHARE, require)
    if best is None:
        return None
    require = require.model_copy(update={SHARE: best.renewable_share})
    return best_design(problem, "cost_per_year", require) or best
