"""The two measures of cost. Running costs fall at the end of each year."""

import math
from dataclasses import dataclass
from typing import Literal

from cosim.design.catalogue import Economics


def present_worth(rate: float, years: float) -> float:
    """What 1 a year is worth today."""
    return years if abs(rate) < 1e-12 else float(1 - (1 + rate) ** -years) / rate


def levelised_cost(
    investment: float, life_years: float, bill: float, kwh: float, interest: float
) -> float:
    """Per kWh delivered: discounted spending over discounted energy, through one life."""
    return (investment / present_worth(interest, life_years) + bill) / kwh


def life_cycle_cost(
    investment: float, life_years: float, bill: float, economics: Economics
) -> float:
    """Today's worth of the investment, its replacements and a bill that escalates.

    What is still of use at the period's end earns no credit.
    """
    purchases = math.ceil(economics.years / life_years - 1e-9)
    worth = sum(math.pow(1 + economics.discount_rate, -n * life_years) for n in range(purchases))
    net_rate = (economics.discount_rate - economics.price_rise_per_year) / (
        1 + economics.price_rise_per_year
    )
    return investment * worth + bill * present_worth(net_rate, economics.years)


@dataclass(frozen=True)
class CostMeasure:
    """Either measure as equal yearly payments, which are linear in investments and bills."""

    name: Literal["lcc", "lcot"]
    economics: Economics

    def per_year(
        self, investment: float = 0.0, life_years: float = 1.0, bill: float = 0.0
    ) -> float:
        """The yearly payment for an investment that lasts `life_years`, and a yearly bill."""
        economics = self.economics
        if self.name == "lcot":
            return levelised_cost(investment, life_years, bill, 1.0, economics.discount_rate)
        whole = life_cycle_cost(investment, life_years, bill, economics)
        return whole / present_worth(economics.discount_rate, economics.years)
