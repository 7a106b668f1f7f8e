"""A case's gains over its reference case."""

from typing import Annotated, Any

from pydantic import Field

from cosim.analysis.economics import payback_years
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
    return ["reference", *_REDUCTIONS, *derived, *_price_levels(settings)]


def compare(case: Outcome, reference: Outcome, settings: CompareSettings) -> dict[str, float]:
    """A case's gains, by column. One is left out where the two runs do not give it."""
    if not (case.status == reference.status == "complete" and case.days == reference.days):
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
    elif all(key in summary and key in baseline for key in ("capital_cost", "cost_per_year")):
        found |= _investment(summary, baseline, settings)
    return found


def _investment(
    summary: dict[str, Any], baseline: dict[str, Any], settings: CompareSettings
) -> dict[str, float]:
    """The bill is linear in the prices, and scaling them all leaves the cheapest plan the same."""
    capital = summary["capital_cost"] - baseline["capital_cost"]
    saving = baseline["cost_per_year"] - summary["cost_per_year"]
    found = {"extra_capital_cost": capital, "saving_per_year": saving}
    if capital > 0:
        for name, level in _price_levels(settings).items():
            found[name] = payback_years(capital, saving * level, summary["price_rise_per_year"])
    return found


def _price_levels(settings: CompareSettings) -> dict[str, float]:
    return {"payback_years": 1.0} | {
        f"prices_{'down' if change < 0 else 'up'}_{abs(change)}_payback_years": 1 + change / 100
        for change in settings.price_changes_pct
        if change
    }
