"""The energy and the money of one design, worked out without a solver."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from cosim.design.catalogue import ELECTRICITY, Catalogue
from cosim.design.costs import CostMeasure, life_cycle_cost
from cosim.design.problem import Option, Problem, Purchase


@dataclass(frozen=True)
class Design:
    """One option for each decision, and its yearly figures.

    Attributes:
        choices: The option taken, by decision.
        purchases: What those options buy, with each thing once.
        used_kwh: Fuel or electricity used, by decision.
        bought_kwh: Energy bought, by fuel.
        onsite_kwh: On-site energy put to use, by source.
        load_kwh: All the electricity used.
        renewable_kwh: On-site energy, and the renewable part of what is bought.
        bill: The first year's cost of what is bought.
        cost_per_year: The whole cost, by the household's measure.
        life_cycle_cost: Today's worth of all investments and bills.
    """

    choices: Mapping[str, Option]
    purchases: list[Purchase]
    used_kwh: dict[str, float]
    bought_kwh: dict[str, float]
    onsite_kwh: dict[str, float]
    load_kwh: float
    renewable_kwh: float
    bill: float
    cost_per_year: float
    life_cycle_cost: float

    @property
    def investment(self) -> float:
        return sum(purchase.investment for purchase in self.purchases)

    @property
    def offsite_kwh(self) -> float:
        return sum(self.bought_kwh.values())

    @property
    def renewable_share(self) -> float:
        total_kwh = self.offsite_kwh + sum(self.onsite_kwh.values())
        return self.renewable_kwh / total_kwh if total_kwh else 1.0


def distinct_purchases(options: Iterable[Option]) -> list[Purchase]:
    """What the options buy, with each thing once."""
    largest: dict[str, Purchase] = {}
    for purchase in (purchase for option in options for purchase in option.buys):
        if purchase.name not in largest or purchase.investment > largest[purchase.name].investment:
            largest[purchase.name] = purchase
    return list(largest.values())


def bill_of(bought_kwh: Mapping[str, float], catalogue: Catalogue) -> float:
    """The first year's cost of the energy bought, by fuel."""
    return sum(kwh * catalogue.fuels[fuel].price_per_kwh for fuel, kwh in bought_kwh.items())


def renewable_part_kwh(bought_kwh: Mapping[str, float], catalogue: Catalogue) -> float:
    """The renewable energy within what is bought, by fuel."""
    return sum(kwh * catalogue.fuels[fuel].renewable_share for fuel, kwh in bought_kwh.items())


def yearly_cost(purchases: Iterable[Purchase], bill: float, measure: CostMeasure) -> float:
    """Purchases and a yearly bill as equal yearly payments."""
    capital = sum(measure.per_year(p.investment, p.life_years) for p in purchases)
    return capital + measure.per_year(bill=bill)


def evaluate(problem: Problem, choices: Mapping[str, Option]) -> Design:
    """The design that takes `choices`, one option for each of the decisions of `problem`."""
    solar_kwh = choices["collector"].solar_kwh
    catalogue = problem.catalogue
    used = {}
    bought = defaultdict[str, float](float)
    for decision, option in choices.items():
        left_kwh = problem.needs_kwh.get(decision, 0.0) - solar_kwh.get(decision, 0.0)
        used[decision] = option.fuel_kwh + option.fuel_per_kwh * left_kwh
        bought[option.fuel] += used[decision]
    load_kwh = bought[ELECTRICITY]
    direct, most = problem.self_sufficiency
    wind_kwh = min(choices["wind"].electric_kwh, load_kwh)
    pv_kwh = min(
        choices["pv"].electric_kwh,
        direct * (load_kwh - wind_kwh) + choices["battery"].electric_kwh,
        most * (load_kwh - wind_kwh),
    )
    bought[ELECTRICITY] = load_kwh - wind_kwh - pv_kwh
    onsite = {"solar_heat": float(sum(solar_kwh.values())), "pv": pv_kwh, "wind": wind_kwh}
    purchases = distinct_purchases(choices.values())
    bill = bill_of(bought, catalogue)
    economics = catalogue.economics
    capital = sum(life_cycle_cost(p.investment, p.life_years, 0.0, economics) for p in purchases)
    return Design(
        choices=choices,
        purchases=purchases,
        used_kwh=used,
        bought_kwh=dict(bought),
        onsite_kwh=onsite,
        load_kwh=load_kwh,
        renewable_kwh=sum(onsite.values()) + renewable_part_kwh(bought, catalogue),
        bill=bill,
        cost_per_year=yearly_cost(purchases, bill, problem.measure),
        life_cycle_cost=capital + life_cycle_cost(0.0, 1.0, bill, economics),
    )
