"""A car's charging taper: above some content, the power that it takes falls along a line."""

from math import inf, log

from cosim.house.datasheets import EvSheet


def taper_start_kwh(sheet: EvSheet) -> float:
    """The content above which charging slows; infinite if it never does."""
    if sheet.taper_kwh is None or sheet.taper_kwh >= sheet.capacity_kwh:
        return inf
    return sheet.taper_kwh


def taper_line(sheet: EvSheet) -> tuple[float, float]:
    """For a car with a taper, k and A in: power = k (A - content)."""
    start_kwh = taper_start_kwh(sheet)
    span_kwh = (sheet.capacity_kwh - start_kwh) / (1.0 - sheet.power_when_full)
    return sheet.charge_kw / span_kwh, start_kwh + span_kwh


def hours_to_charge(held_kwh: float, target_kwh: float, sheet: EvSheet) -> float:
    """The least time in which a car reaches a target; 0 if it has, or has no charger."""
    target_kwh = min(target_kwh, sheet.capacity_kwh)
    if held_kwh >= target_kwh or not sheet.charge_kw:
        return 0.0
    knee_kwh = min(max(taper_start_kwh(sheet), held_kwh), target_kwh)
    hours = (knee_kwh - held_kwh) / sheet.charge_kw
    if knee_kwh < target_kwh:
        per_h, asymptote_kwh = taper_line(sheet)
        hours += log((asymptote_kwh - knee_kwh) / (asymptote_kwh - target_kwh)) / per_h
    return hours / sheet.charge_efficiency
