"""Results, times and settings as text."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cosim.analysis.keys import MONEY, QUANTITIES, Quantity, role_quantities
from cosim.log.records import Role
from cosim.plain import is_number
from cosim.time import DAY, HOUR, MINUTE, SECOND, Period, to_local

Summary = Mapping[str, Any]

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_UNITS = {"degC": "°C", "W/m2": "W/m²", "m2": "m²", "m3": "m³", "1": "–", "": "no unit"}
_LENGTHS = ((DAY, "day"), (HOUR, "h"), (MINUTE, "min"), (SECOND, "s"), (1000, "ms"), (1, "µs"))


def _known(key: str, plug_ins: Sequence[Role]) -> Quantity | None:
    tables = (QUANTITIES, *map(role_quantities, plug_ins))
    return next((table[key] for table in tables if key in table), None)


def quantity_of(key: str, currency: str = "", plug_ins: Sequence[Role] = ()) -> Quantity:
    """How to show a summary key. One that is not known is its own label: it ends in its unit."""
    found = _known(key, plug_ins) or Quantity(key)
    unit = unit_text(found.unit) if found.unit else ""
    return found._replace(unit=unit.replace(MONEY, currency or "money"))


def titled(key: str, currency: str = "") -> str:
    """A key's label with its unit, for an axis or a column."""
    label, unit, *_ = quantity_of(key, currency)
    return f"{label} ({unit})" if unit else label


def scaled(key: str, value: float) -> float:
    """A key's value in the unit that is shown: a share in per cent."""
    return 100 * value if quantity_of(key).unit == "%" else value


def shown(key: str, value: object, signed: bool = False, plug_ins: Sequence[Role] = ()) -> str:
    """A key's value without its unit, or a dash for want of one."""
    if not is_number(value):
        return "–"
    value = scaled(key, value)
    quantity = _known(key, plug_ins)
    if quantity is None or not (quantity.unit or key in QUANTITIES):
        return general(value, signed)
    return number(value, quantity.digits_in_tables(value), signed)


def amount(key: str, value: object, currency: str = "") -> str:
    """A key's value with its unit."""
    return f"{shown(key, value)} {quantity_of(key, currency).unit}".rstrip()


def number(value: float, decimals: int = 0, signed: bool = False) -> str:
    """With thousands apart, a true minus sign, and if `signed` a plus sign."""
    text = f"{value:z,.{decimals}f}"
    return ("+" if signed and float(text.replace(",", "")) > 0 else "") + text.replace("-", "−")


def general(value: float, signed: bool = False) -> str:
    """Four digits of a number of any size."""
    if 1000 <= abs(value) < 1e12:
        return number(value, 0, signed)
    return ("+" if signed and value > 0 else "") + f"{value:z.4g}".replace("-", "−")


def unit_text(unit: str) -> str:
    """A signal's unit, for a reader."""
    return _UNITS.get(unit, unit)


def counted(count: int, noun: str) -> str:
    """A count with its noun: 1 day, 2 days."""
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
    """Such as 5 Jan 2025, whatever the locale."""
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


def moment_text(instant: int, zone: dt.tzinfo) -> str:
    """A date and a time of day on a zone's clock."""
    moment = to_local(instant, zone)
    return f"{date_text(moment)}, {moment:%H:%M}"


def period_text(period: Period) -> str:
    """A period's dates, length and step."""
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
