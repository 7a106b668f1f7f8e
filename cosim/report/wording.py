"""The name, the unit and the digits of each result."""

import datetime as dt
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from cosim.plain import is_number
from cosim.time import DAY, HOUR, MINUTE, SECOND, Period, to_local

Summary = Mapping[str, Any]

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MONEY = "¤"
_LESS, _MORE = -1, 1


class Term(NamedTuple):
    """A unit of % marks a share from 0 to 1. `better` is the sign of a change for the better."""

    label: str
    unit: str = ""
    better: int = 0


GROUPS = {
    "Money": {
        "cost_net": Term("Bill", _MONEY, _LESS),
        "cost_import": Term("Cost of import", _MONEY),
        "cost_export": Term("Income from export", _MONEY),
        "cost_standing": Term("Standing charge", _MONEY),
        "cost_peak": Term("Peak charge", _MONEY),
        "cost_fuel": Term("Cost of fuel", _MONEY),
        "cost_per_year": Term("Bill, scaled to a year", _MONEY, _LESS),
        "capital_cost": Term("Investment", _MONEY, _LESS),
        "life_cycle_cost": Term("Life-cycle cost", _MONEY, _LESS),
        "payback_years": Term("Payback", "years", _LESS),
        "saving": Term("Saving", _MONEY, _MORE),
        "saving_per_year": Term("Saving a year", _MONEY, _MORE),
        "extra_capital_cost": Term("Extra investment", _MONEY),
    },
    "Electricity": {
        "load_kwh": Term("Electricity used", "kWh"),
        "pv_kwh": Term("PV output", "kWh"),
        "pv_curtailed_kwh": Term("PV curtailed", "kWh", _LESS),
        "wind_kwh": Term("Wind output", "kWh"),
        "grid_import_kwh": Term("Grid import", "kWh", _LESS),
        "grid_export_kwh": Term("Grid export", "kWh"),
        "grid_reduction_kwh": Term("Import avoided", "kWh", _MORE),
        "grid_over_limit_kwh": Term("Over the grid's limit", "kWh", _LESS),
        "peak_import_kw": Term("Peak import", "kW", _LESS),
        "peak_export_kw": Term("Peak export", "kW"),
        "battery_charged_kwh": Term("Battery charge", "kWh"),
        "battery_discharged_kwh": Term("Battery discharge", "kWh"),
        "battery_end_kwh": Term("Battery at the end", "kWh"),
        "battery_cycles": Term("Battery cycles"),
        "ev_charged_kwh": Term("EV charge", "kWh"),
        "ev_shortfall_kwh": Term("EV shortfall", "kWh", _LESS),
    },
    "Heat": {
        "space_heating_kwh": Term("Space heating", "kWh"),
        "space_cooling_kwh": Term("Space cooling", "kWh"),
        "peak_heating_kw": Term("Peak space heating", "kW"),
        "hot_water_kwh": Term("Hot water", "kWh"),
        "heat_pump_heat_kwh": Term("Heat pump, heat", "kWh"),
        "heat_pump_electric_kwh": Term("Heat pump, electricity", "kWh"),
        "seasonal_cop": Term("Seasonal COP", "", _MORE),
        "seasonal_eer": Term("Seasonal EER", "", _MORE),
        "compressor_starts": Term("Compressor starts", "", _LESS),
        "heater_heat_kwh": Term("Heater or boiler, heat", "kWh"),
        "fuel_kwh": Term("Fuel", "kWh", _LESS),
        "collector_heat_kwh": Term("Collector, heat", "kWh"),
        "tank_loss_kwh": Term("Tank losses", "kWh", _LESS),
        "tank_share": Term("Heating from the buffer", "%"),
    },
    "Matching": {
        "self_sufficiency": Term("Self-sufficiency", "%", _MORE),
        "self_consumption": Term("Self-consumption", "%", _MORE),
        "renewable_share": Term("Renewable share", "%", _MORE),
        "oef_e": Term("OEF, electricity", "%", _MORE),
        "oem_e": Term("OEM, electricity", "%", _MORE),
        "oef_h": Term("OEF, heat", "%", _MORE),
        "oem_h": Term("OEM, heat", "%", _MORE),
        "oef_c": Term("OEF, cooling", "%", _MORE),
        "oem_c": Term("OEM, cooling", "%", _MORE),
        "matching_index": Term("Matching index", "%", _MORE),
        "total_use_kwh": Term("Total energy use", "kWh"),
    },
    "CO₂ and net zero": {
        "co2_kg": Term("CO₂", "kg", _LESS),
        "co2_reduction_kg": Term("CO₂ avoided", "kg", _MORE),
        "net_zero_site_kwh": Term("Site balance", "kWh", _LESS),
        "net_zero_source_kwh": Term("Source balance", "kWh", _LESS),
        "net_zero_co2_kg": Term("CO₂ balance", "kg", _LESS),
        "net_zero_cost": Term("Cost balance", _MONEY, _LESS),
    },
    "Comfort": {
        "discomfort_kh": Term("Discomfort", "K·h", _LESS),
        "discomfort_cold_kh": Term("Too cold", "K·h", _LESS),
        "discomfort_warm_kh": Term("Too warm", "K·h", _LESS),
        "discomfort_h": Term("Time outside the band", "h", _LESS),
        "overheating_h": Term("Overheating", "h", _LESS),
        "hot_water_unmet_kwh": Term("Hot water unmet", "kWh", _LESS),
        "space_heating_unmet_kwh": Term("Heating unmet", "kWh", _LESS),
    },
    "Control": {
        "mpc_solves": Term("Plans"),
        "mpc_fallbacks": Term("Fallbacks", "", _LESS),
        "mpc_heating_error_k": Term("Room model's error, heating", "K", _LESS),
        "mpc_cooling_error_k": Term("Room model's error, cooling", "K", _LESS),
        "mpc_heating_naive_error_k": Term("Error of a naive guess, heating", "K"),
        "mpc_cooling_naive_error_k": Term("Error of a naive guess, cooling", "K"),
        "mpc_heating_held_out_days": Term("Held out of the fit, heating", "days"),
        "mpc_cooling_held_out_days": Term("Held out of the fit, cooling", "days"),
    },
}
_TERMS = {key: term for group in GROUPS.values() for key, term in group.items()}
_UNITS = {"degC": "°C", "W/m2": "W/m²", "m2": "m²", "m3": "m³", "1": "–", "": "no unit"}
_LENGTHS = ((DAY, "day"), (HOUR, "h"), (MINUTE, "min"), (SECOND, "s"), (1000, "ms"), (1, "µs"))


def term(key: str, currency: str = "") -> Term:
    """A key that is not known here is its own label: it ends in its unit."""
    found = _TERMS.get(key, Term(key))
    return found._replace(unit=found.unit.replace(_MONEY, currency or "money"))


def titled(key: str, currency: str = "") -> str:
    label, unit, _ = term(key, currency)
    return f"{label} ({unit})" if unit else label


def scaled(key: str, value: float) -> float:
    """In the unit of its term."""
    return 100 * value if term(key).unit == "%" else value


def shown(key: str, value: object, signed: bool = False) -> str:
    if not is_number(value):
        return "–"
    unit = _TERMS[key].unit if key in _TERMS else None
    value = scaled(key, value)
    if unit is None:
        return general(value, signed)
    if isinstance(value, int) or abs(value) >= (1000 if unit == _MONEY else 100):
        return number(value, 0, signed)
    return number(value, 2 if unit in (_MONEY, "", "K") else 1, signed)


def amount(key: str, value: object, currency: str = "") -> str:
    return f"{shown(key, value)} {term(key, currency).unit}".rstrip()


def number(value: float, decimals: int = 0, signed: bool = False) -> str:
    text = f"{value:z,.{decimals}f}"
    return ("+" if signed and float(text.replace(",", "")) > 0 else "") + text.replace("-", "−")


def general(value: float, signed: bool = False) -> str:
    """Four digits of a number of any size."""
    if 1000 <= abs(value) < 1e12:
        return number(value, 0, signed)
    return ("+" if signed and value > 0 else "") + f"{value:z.4g}".replace("-", "−")


def unit_text(unit: str) -> str:
    return _UNITS.get(unit, unit)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def length_text(length: int) -> str:
    """Microseconds, in the largest unit that suits them."""
    size, name = next(
        ((s, n) for s, n in _LENGTHS if length >= 3 * s or (length >= s and not length % s)),
        _LENGTHS[-1],
    )
    if name == "day":
        return counted(round(length / size), name)
    return f"{general(length / size)} {name}"


def date_text(day: dt.date) -> str:
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


def moment_text(instant: int, zone: dt.tzinfo) -> str:
    moment = to_local(instant, zone)
    return f"{date_text(moment)}, {moment:%H:%M}"


def period_text(period: Period) -> str:
    first, last = (
        date_text(to_local(instant, period.zone)) for instant in (period.start, period.end - 1)
    )
    dates = first if first == last else f"{first} to {last}"
    start, end = (to_local(instant, period.zone) for instant in (period.start, period.end))
    length = length_text(period.end - period.start)
    if start.time() == end.time() and (days := (end.date() - start.date()).days):
        length = counted(days, "day")  # one of them may have 23 or 25 hours
    return f"{dates} · {length} in steps of {length_text(period.step)}"


def flattened(data: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested mappings as dotted keys, the way `--set` names them."""
    if isinstance(data, Mapping) and data:
        for key, value in data.items():
            yield from flattened(value, f"{prefix}.{key}" if prefix else str(key))
    elif prefix:
        yield prefix, data


def setting_text(value: Any) -> str:
    """As flow-style YAML reads, without its quotes."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{k}: {setting_text(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        more = f", and {len(value) - 48} more" if len(value) > 48 else ""
        return "[" + ", ".join(map(setting_text, value[:48])) + more + "]"
    return "null" if value is None else str(value).lower() if type(value) is bool else str(value)
