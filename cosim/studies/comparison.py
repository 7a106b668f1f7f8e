"""A case's gains over its reference case."""

from typing import Annotated, Any

from pydantic import Field

from cosim.analysis.economics import payback_years
from cosim.analysis.investment import House, Investment, investment_in
from cosim.plain import from_plain
from cosim.settings import Settings, setting
from cosim.studies.jobs import Outcome

_REDUCTIONS = {
    "saving": "cost_net",
    "grid_reduction_kwh": "grid_import_kwh",
    "co2_reduction_kg": "co2_kg",
}


class CompareSettings(Settings):
    """The keys under a sweep's `compare`."""

    reference: dict[str, Any] = setting(
        ..., "Values of the columns in which the reference case differs"
    )
    price_changes_pct: list[Annotated[int, Field(gt=-100)]] = setting(
        [], "Changes of all energy prices, for each of which a further payback is given"
    )


def comparison_columns(settings: CompareSettings | None) -> list[str]:
    """The names of the columns that `compare` adds to the table."""
    if settings is None:
        return []
    derived = ["grid_reduction_share", "extra_capital_cost", "saving_per_year"]
    appraised = ["extra_life_cycle_cost", "shortest_life_years", "payback_remark"]
    return ["reference", *_REDUCTIONS, *derived, *_price_levels(settings), *appraised]


def compare(case: Outcome, reference: Outcome, settings: CompareSettings) -> dict[str, Any]:
    """A case's gains, by column. One is left out where the two runs do not give it."""
    if not _are_comparable(case, reference):
        return {}
    summary = case.summary
    baseline = reference.summary
    found = {
        name: baseline[key] - summary[key]
        for name, key in _REDUCTIONS.items()
        if key in summary and key in baseline
    }
    if "grid_reduction_kwh" in found and baseline["grid_import_kwh"] > 0:
        found["grid_reduction_share"] = found["grid_reduction_kwh"] / baseline["grid_import_kwh"]
    if summary.get("currency") != baseline.get("currency"):
        found.pop("saving", None)
    if investment := investment_of(case, reference):
        found |= _investment_cells(investment, settings)
    return found


def _are_comparable(case: Outcome, reference: Outcome) -> bool:
    return case.status == reference.status == "complete" and case.days == reference.days


def house_in(outcome: Outcome) -> House | None:
    """The house of a finished case, unless an earlier release ran it."""
    return from_plain(House, outcome.house) if outcome.house else None


def investment_of(case: Outcome, reference: Outcome) -> Investment | None:
    """A case as an investment over its reference, if the two runs give that."""
    if not _are_comparable(case, reference):
        return None
    return investment_in(case.summary, reference.summary, house_in(case), house_in(reference))


def _investment_cells(investment: Investment, settings: CompareSettings) -> dict[str, Any]:
    """The bill is linear in the prices, and scaling them all leaves the cheapest plan the same."""
    capital = investment.extra_capital_cost
    saving = investment.saving_per_year
    found: dict[str, Any] = {
        "extra_capital_cost": capital,
        "saving_per_year": saving,
        "extra_life_cycle_cost": investment.extra_life_cycle_cost,
    }
    if investment.payback_years is not None:
        for name, level in _price_levels(settings).items():
            found[name] = payback_years(capital, saving * level, investment.rise_per_year)
        lives = [item.life_years for item in investment.bought]
        found["shortest_life_years"] = min(lives, default=None)
        found["payback_remark"] = investment.remark
    return found


def _price_levels(settings: CompareSettings) -> dict[str, float]:
    return {"payback_years": 1.0} | {
        f"prices_{'down' if change < 0 else 'up'}_{abs(change)}_payback_years": 1 + change / 100
        for change in settings.price_changes_pct
        if change
    }
