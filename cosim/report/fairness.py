"""What makes it unfair to set one run against another."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from cosim.analysis.economics import YEAR_H
from cosim.analysis.investment import House, changed_emitters
from cosim.log.file import LogFile
from cosim.report.wording import Summary, amount, quantity_of

# A difference in a year that is worth a warning, and the least in any run. Our assumptions.
_SHORTFALLS = {
    "discomfort_kh": (100.0, 5.0),
    "hot_water_unmet_kwh": (50.0, 1.0),
    "space_heating_unmet_kwh": (50.0, 1.0),
    "ev_shortfall_kwh": (50.0, 1.0),
}
_AMBIENT = ("air_temperature_c", "ghi_w_m2")


def unfair_conditions(log: LogFile, first: LogFile) -> Iterator[str]:
    """Sentences on what differs from the first run and is no part of the house."""
    summary, baseline = log.summary(), first.summary()
    if _length(log) != _length(first) or summary.get("hours") != baseline.get("hours"):
        yield "The runs count different lengths of time, so totals do not compare."
    elif log.period.start != first.period.start:
        yield "The runs cover different dates, so part of any change is due to those."
    if not _is_same_weather(log, first):
        yield "The runs have different weather, so part of any change is due to that."
    if len({each["currency"] for each in (summary, baseline) if "currency" in each}) > 1:
        yield "The runs are in different currencies, so their costs do not compare."
    elif _scenario(log).get("tariff") != _scenario(first).get("tariff"):
        yield "The runs have different tariffs, so part of any saving is due to those."
    if _wishes(log) != _wishes(first):
        yield (
            "The occupants differ in their number or their set points, so the runs do not give "
            "the same comfort."
        )
    yield from _unequal_service(summary, baseline)


def _length(log: LogFile) -> int:
    return log.steps * log.period.step


def _scenario(log: LogFile) -> Mapping[str, Any]:
    return log.header.segments[-1].scenario


def _is_same_weather(log: LogFile, first: LogFile) -> bool:
    """By its values, since one file may lie in two places."""
    own, other = (
        each.header.segments[-1].feeds.get("weather", {}).get("series", {}) for each in (log, first)
    )
    return all(np.array_equal(own.get(name, ()), other.get(name, ())) for name in _AMBIENT)


def _wishes(log: LogFile) -> dict[str, Any]:
    """Discomfort counts from each run's own set points, so it does not show lower ones."""
    agents = _scenario(log).get("agents", {})
    names = [name for name, d in log.header.segments[-1].descriptions if d.role == "occupants"]
    return {
        key: value
        for name in names
        for key, value in agents.get(name, {}).items()
        if key in ("people", "heating_c", "cooling_c", "setback_k", "away")
    }


def _unequal_service(summary: Summary, baseline: Summary) -> Iterator[str]:
    years = summary.get("hours", 0.0) / YEAR_H
    for key, (yearly, least) in _SHORTFALLS.items():
        if key not in summary or key not in baseline:
            continue
        if abs(summary[key] - baseline[key]) > max(yearly * years, least):
            yield (
                f"{quantity_of(key).label} is {amount(key, summary[key])}, against "
                f"{amount(key, baseline[key])}. The runs do not give the same comfort, so their "
                "bills are not like for like."
            )


def resized_emitters(house: House, reference: House) -> Iterator[str]:
    """A sentence for each emitter whose size changed unasked, with the keys that keep it."""
    for own, other in changed_emitters(house, reference):
        if own.is_resized_from(other):
            change = own.kw_at(other.water_c) / other.kw - 1
            yield (
                f"The emitter's size changed from {other} to {own}, which is "
                f"{100 * abs(change):.0f} % {'larger' if change > 0 else 'smaller'}: radiators or "
                "floors of no stated size are sized anew for each run. "
                f"To keep them, set {own.keys_to_keep(other)}."
            )
