"""Conversion between units, written as FMI and Modelica write them: `kW`, `degC`, `W/(m2.K)`.

A unit may carry a scale and an offset, `0.5556*K+255.372`, which is how one that an FMU defines
for itself is spelt. pint is imported only when two units differ.
"""

import functools
import math
import re
from dataclasses import dataclass, replace
from typing import Any

from cosim.errors import InputError

SI_UNITS = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")
POWERS = ("W", "kW", "MW")

_PINT_NAMES = ("kilogram", "meter", "second", "ampere", "kelvin", "mole", "candela", "radian")
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_SCALED = re.compile(rf"(?:([-+]?{_NUMBER})\*)?(.+?)(?:\+(-?{_NUMBER}))?")
_QUANTITY = re.compile(rf"([-+]?{_NUMBER})\s*(.*)")
_EXPONENT = re.compile(r"(?<=[^\W\d_])(?:\^|\*\*)?([-+]?\d{1,2})(?!\w)")
_ALIASES = ("@alias ohm = Ohm", "@alias degree_Rankine = degRk", "@alias revolution = rev")
_MONEY = re.compile(r"EUR|USD|GBP|CHF|[€$£]")


@dataclass(frozen=True)
class Definition:
    """FMI's BaseUnit: a value in SI units is `factor × value + offset`."""

    exponents: tuple[int, ...]  # of `SI_UNITS`
    factor: float = 1.0
    offset: float = 0.0

    def spell(self) -> str:
        """The text that `define` reads back as this."""
        powers = zip(SI_UNITS, self.exponents, strict=True)
        text = ".".join(name + ("" if n == 1 else str(n)) for name, n in powers if n) or "1"
        scale = "" if self.factor == 1 else f"{self.factor!r}*"
        return scale + text + (f"+{self.offset!r}" if self.offset else "")

    def measures_like(self, other: "Definition") -> bool:
        """Radians aside, which FMI counts as a dimension only where both sides state them."""
        return self.exponents[:-1] == other.exponents[:-1]


def base_unit(unit: str) -> dict[str, float]:
    """The attributes of a unit's BaseUnit element, less those that have their default."""
    definition = define(unit)
    attributes: dict[str, float] = dict(zip(SI_UNITS, definition.exponents, strict=True))
    attributes["offset"] = definition.offset
    scale = {} if definition.factor == 1 else {"factor": definition.factor}
    return {name: value for name, value in attributes.items() if value} | scale


def conversion(source: str, target: str, difference: bool = False) -> tuple[float, float]:
    """The factor and offset that take a value in `source` to `target`.

    An empty unit is an undeclared one, and passes the value as it is.
    """
    if source == target or not source or not target:
        return 1.0, 0.0
    given = define(source)
    wanted = define(target)
    if not given.measures_like(wanted):
        raise InputError(f"{source} does not convert to {target}: they measure different things.")
    offset = 0.0 if difference else (given.offset - wanted.offset) / wanted.factor
    return given.factor / wanted.factor, offset


def read_quantity(text: str, unit: str, difference: bool = False) -> float:
    """A number and its unit, such as '20 degC', as a value in `unit`."""
    match = _QUANTITY.fullmatch(text.strip())
    if not match:
        raise InputError(f"'{text[:60]}' is no number. Write one, with or without a unit: 20 degC.")
    if match[2] and not unit:
        raise InputError("the variable declares no unit. State it under `units`.")
    factor, offset = conversion(match[2], unit, difference)
    return factor * float(match[1]) + offset


@functools.cache
def define(unit: str) -> Definition:
    """A unit in terms of SI units. Raises `InputError` for one that is unknown."""
    match = _SCALED.fullmatch(unit.strip()) if len(unit) < 100 else None
    plain = _look_up(match[2]) if match else None
    if match and plain:
        factor = float(match[1] or 1) * plain.factor
        offset = float(match[3] or 0) * plain.factor
        if factor and math.isfinite(factor + offset):
            return replace(plain, factor=factor, offset=plain.offset + offset)
    raise InputError(
        f"the unit '{unit[:60]}' is unknown. Write units such as K, degC, kW, kg/s or W/(m2.K)."
    )


def _look_up(unit: str) -> Definition | None:
    text = "1" if unit == "-" else _MONEY.sub("1", unit)
    if re.search(r"\d|\*\*|\^", re.sub(r"(?<![\w.])1(?![\w.])", "", _EXPONENT.sub("", text))):
        return None  # pint would evaluate any arithmetic, however long that takes
    registry = _registry()
    try:
        parsed = registry.parse_units(_EXPONENT.sub(r"**(\1)", text).replace(".", "*"))
        factor, base = registry.get_base_units(parsed, check_nonmult=False)
        zero, one = (registry.Quantity(value, parsed).to(base) for value in (0.0, 1.0))
    except Exception:  # its parser raises half a dozen unrelated types
        return None
    powers = dict(zero.unit_items())
    if powers.keys() - {*_PINT_NAMES} or any(power % 1 for power in powers.values()):
        return None
    if not math.isclose(one.magnitude - zero.magnitude, factor):
        return None  # decibels
    exponents = tuple(int(powers.get(name, 0)) for name in _PINT_NAMES)
    # Fifteen digits drop the rounding of pint's chains of definitions: a litre is 0.001 m³.
    return Definition(exponents, float(f"{factor:.15g}"), float(f"{zero.magnitude:.15g}"))


@functools.cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    for alias in _ALIASES:
        registry.define(alias)
    return registry
