"""Capital cost, life-cycle cost and payback."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from cosim.analysis.columns import Columns, all_records
from cosim.analysis.settings import EconomicSettings, LumpSum, Price, Prices
from cosim.errors import InputError


def payback_years(capital: float, first_year_saving: float, rise_per_year: float = 0.0) -> float:
    """The whole years before `capital` is recovered, plus the rest over that year's saving.

    Args:
        capital: The extra investment.
        first_year_saving: What it takes off the first year's bill.
        rise_per_year: The share by which the saving grows. It is not discounted.

    Returns:
        Years, and infinity if the savings never add up to the capital.
    """
    if capital <= 0 and first_year_saving >= 0:
        return 0.0
    if first_year_saving <= 0:
        return math.inf
    ratio = capital / first_year_saving
    if abs(rise_per_year) < 1e-12:
        return ratio
    if ratio * rise_per_year <= -1 or math.isinf(ratio):
        return math.inf
    growth = math.log1p(rise_per_year)
    whole = math.floor(math.log1p(ratio * rise_per_year) / growth)
    recovered = math.expm1(whole * growth) / rise_per_year
    return whole + (ratio - recovered) / math.exp(whole * growth)


def payback_against(summary: Mapping[str, Any], reference: Mapping[str, Any]) -> float:
    """The years in which one run's lower bill repays its extra capital.

    Args:
        summary: Of that run.
        reference: The summary of the run to compare with.

    Raises:
        InputError: If either summary lacks the yearly bill or the capital cost.
    """
    if not all("cost_per_year" in case and "capital_cost" in case for case in (summary, reference)):
        raise InputError("payback needs a grid, a `tariff` and `economics` in both scenarios.")
    return payback_years(
        summary["capital_cost"] - reference["capital_cost"],
        reference["cost_per_year"] - summary["cost_per_year"],
        summary["price_rise_per_year"],
    )


def price_of(price: Price, size: float | None) -> float:
    """What a device costs to buy. Of an unknown size, only the fixed part.

    A curve starts at the origin, and goes on along its last piece.
    """
    if size is None:
        return price.fixed
    if size == 0:
        return 0.0
    if not price.by_size:
        return price.fixed + price.per_unit * size
    sizes, costs = np.array([(0.0, 0.0), *price.by_size]).T
    slope = max((costs[-1] - costs[-2]) / (sizes[-1] - sizes[-2]), 0.0)
    return price.fixed + float(np.interp(size, sizes, costs) + slope * max(size - sizes[-1], 0.0))


def owning_factor(price: LumpSum, years: int, discount_rate: float) -> float:
    """Present cost per unit of price: purchases and upkeep, less the life left at the end."""
    life = price.life_years or years
    discount = 1 / (1 + discount_rate)
    purchases = sum(discount**year for year in range(0, years, life))
    upkeep = price.upkeep_per_year * sum(discount**year for year in range(1, years + 1))
    return purchases + upkeep - (-years % life) / life * discount**years


class Appraisal:
    """The investment appraisal of one plant. Running costs fall at the end of each year."""

    def __init__(self, settings: EconomicSettings, columns: Columns) -> None:
        self._settings = settings
        years = settings.years
        rate = settings.discount_rate
        items = list(_purchases(settings.prices, columns))
        self._capital = float(sum(cost for cost, _ in items))
        self._owning = float(sum(cost * owning_factor(p, years, rate) for cost, p in items))
        rise = 1 + settings.price_rise_per_year
        worths = [rise**year / (1 + rate) ** (year + 1) for year in range(years)]
        pv_life = (settings.prices.pv.life_years if settings.prices.pv else None) or years
        kept = 1 - settings.pv_ageing_per_year
        self._bills = sum(worths)
        self._pv_losses = sum(w * (1 - kept ** (year % pv_life)) for year, w in enumerate(worths))

    def figures(self, cost_per_year: float | None, pv_value_per_year: float) -> dict[str, float]:
        """The summary's capital cost and, given a bill, its life-cycle cost and payback.

        Args:
            cost_per_year: The bill, or None if the run has none.
            pv_value_per_year: What the PV output takes off that bill, which ageing lessens.
        """
        settings = self._settings
        found = {"capital_cost": self._capital}
        if cost_per_year is None:
            return found
        running = cost_per_year * self._bills + pv_value_per_year * self._pv_losses
        found["life_cycle_cost"] = self._owning + running
        found["price_rise_per_year"] = settings.price_rise_per_year
        if settings.reference:
            own = found | {"cost_per_year": cost_per_year}
            if math.isfinite(years := payback_against(own, vars(settings.reference))):
                found["payback_years"] = years
        return found


def _purchases(prices: Prices, columns: Columns) -> Iterator[tuple[float, LumpSum]]:
    roles = all_records(columns.descriptions, columns.plug_ins)
    by_key = {role.price_key or role.name: role for role in roles}
    for key, _ in prices:
        if (role := by_key.get(key)) and (price := prices.of(key, role.size)):
            for name, _ in columns.sheets(role.name):
                yield price_of(price, role.sizes.get(name)), price
    if prices.other:
        yield prices.other.fixed, prices.other
