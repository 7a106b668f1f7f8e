"""Capital cost, life-cycle cost and payback."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from cosim.analysis.columns import Columns
from cosim.analysis.equipment import Item, items_of, subsidy_on
from cosim.analysis.settings import EconomicSettings
from cosim.errors import InputError

BEYOND_LIFE = "does not pay back within"
"""The words by which a warning of a payback that comes too late is known."""

YEAR_H = 8760.0
_SLACK_H = 48.0  # for each year: a leap day or a short warm-up. Our assumption.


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


def beyond_life(years: float, bought: Sequence[Item]) -> str:
    """Say what wears out before a payback is reached.

    Args:
        years: The payback.
        bought: What the extra investment buys.

    Returns:
        Words that follow a subject, or nothing if every item lasts that long.
    """
    worn = {f"{item.life_years} for the {item.label}" for item in bought if item.life_years < years}
    if not worn:
        return ""
    is_all = all(item.life_years < years for item in bought)
    life = "its life" if is_all else "the life of all its parts"
    lives = " and ".join(sorted(worn))
    return f"{BEYOND_LIFE} {life}: it takes {years:,.1f} years, against {lives}"


def is_whole_years(hours: float) -> bool:
    """Whether a run of that length gives each season its due weight."""
    years = round(hours / YEAR_H)
    return years >= 1 and abs(hours - years * YEAR_H) <= years * _SLACK_H


def part_year_text(hours: float) -> str:
    """Words for a run that is no whole number of years, to follow its subject."""
    days = f"{hours / 24:,.1f}".removesuffix(".0")
    length = "1 day" if days == "1" else f"{days} days"
    if hours < YEAR_H:
        return f"counts only {length}, which is too short to stand for a year"
    return f"counts {length}, which gives some seasons more weight than others"


def owning_cost(item: Item, years: int, discount_rate: float) -> float:
    """The present cost of an item's purchases and upkeep, before subsidies.

    The life that is left of the last purchase at the end is credited, pro rata.
    """
    if not item.price:
        return 0.0
    discount = 1 / (1 + discount_rate)
    life = item.life_years
    first = 0 if item.age_years is None else max(life - item.age_years, 0)
    bought_in = range(first, years, life)
    purchases = sum(discount**year for year in bought_in)
    upkeep = item.upkeep_per_year * sum(discount**year for year in range(1, years + 1))
    left = (bought_in[-1] + life - years) / life if bought_in else 0.0
    return item.price * (purchases + upkeep - left * discount**years)


class Appraisal:
    """The investment appraisal of one plant. Running costs fall at the end of each year."""

    def __init__(self, settings: EconomicSettings, columns: Columns) -> None:
        self._settings = settings
        years = settings.years
        rate = settings.discount_rate
        items = items_of(settings, columns.descriptions, columns.plug_ins)
        self._bought = [item for item in items if item.outlay]
        outlay = math.fsum(item.outlay for item in items)
        self._subsidy = math.fsum(item.subsidy for item in items)
        self._subsidy += subsidy_on(outlay - self._subsidy, settings)
        self._capital = outlay - self._subsidy
        self._owning = sum(owning_cost(item, years, rate) for item in items) - self._subsidy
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
        if self._subsidy:
            found["subsidy"] = self._subsidy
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

    def warnings(self, summary: Mapping[str, Any]) -> list[str]:
        """What a reader must know of the payback in a run's summary, or of its absence."""
        reference = self._settings.reference
        if reference is None or "cost_per_year" not in summary:
            return []
        found = []
        if "payback_years" not in summary:
            found.append(
                f"economics: the investment never pays back. The yearly bill is "
                f"{summary['cost_per_year']:z,.0f}, against {reference.cost_per_year:z,.0f} in "
                "`economics.reference`."
            )
        elif late := beyond_life(summary["payback_years"], self._bought):
            found.append(f"economics: the investment {late}.")
        if not is_whole_years(summary["hours"]):
            found.append(
                f"economics: the run {part_year_text(summary['hours'])}. "
                "For a payback to trust, run 365 days."
            )
        return found
