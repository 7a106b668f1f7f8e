"""An FMU's variables, and the checks on the values that a scenario gives them."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cosim.errors import InputError, suggest
from cosim.fmi.spec import FLOATS, INTEGER_RANGES, Access, Value
from cosim.units import read_quantity

_MAX_ELEMENTS = 1_000_000


@dataclass(frozen=True)
class Variable:
    """A variable as `modelDescription.xml` declares it."""

    name: str
    reference: int
    type: str  # as the getters call it: an enumeration is an Integer or an Int64
    causality: str
    variability: str
    initial: str | None
    description: str
    unit: str  # empty if undeclared
    difference: bool
    start: tuple[float, ...]  # of a numeric variable: one for all elements, or one for each
    limits: tuple[float, float]
    items: Mapping[str, int]  # of an enumeration
    shape: tuple[int, ...]
    sized_by: tuple[str | None, ...]  # the structural parameter behind each dimension
    dependencies: frozenset[str] | None  # the variables that an output depends on, if declared

    @property
    def numeric(self) -> bool:
        return self.type not in ("String", "Binary")

    @property
    def access(self) -> Access:
        return Access(self.name, self.type, self.reference, math.prod(self.shape))

    @property
    def takes_start(self) -> bool:
        settable = self.initial in ("exact", "approx") or self.causality in ("parameter", "input")
        return settable and self.variability != "constant"

    @property
    def takes_signal(self) -> bool:
        tunable = self.causality == "parameter" and self.variability == "tunable"
        return tunable or self.causality == "input"

    def element_names(self) -> list[str]:
        """Counted from 1, as in Modelica, with the last index running fastest."""
        if self.access.size > _MAX_ELEMENTS:
            raise InputError(
                f"'{self.name}' has more than the limit of {_MAX_ELEMENTS:,} elements."
            )
        indices = itertools.product(*(range(1, size + 1) for size in self.shape))
        return [f"{self.name}[{','.join(map(str, i))}]" if i else self.name for i in indices]


def read_values(variable: Variable, given: Any) -> list[Value]:
    """A scenario's value or list of values, in the variable's type and unit."""
    values = _flatten(given)
    if len(values) != variable.access.size:
        wanted = f"a list of {variable.access.size} values" if variable.shape else "one value"
        raise InputError(f"'{variable.name}' takes {wanted}, not {len(values)}.")
    return [read_value(variable, value) for value in values]


def read_value(variable: Variable, given: Any) -> Value:
    """One value from a scenario. Raises `InputError` if its type, unit or range does not fit."""
    if not variable.numeric:
        return _read_text(variable, given)
    if variable.type == "Boolean":
        if given not in (True, False):
            raise InputError(f"'{variable.name}' is true or false, not {given!r}.")
        return bool(given)
    if variable.items:
        if isinstance(given, bool) or given not in (*variable.items, *variable.items.values()):
            raise InputError(f"there is no item {given!r}. {suggest(str(given), variable.items)}")
        return variable.items[given] if isinstance(given, str) else int(given)
    number = read_number(given, variable.unit, variable.difference)
    low, high = INTEGER_RANGES.get(variable.type, (-math.inf, math.inf))
    low = max(low, variable.limits[0])
    high = min(high, variable.limits[1])
    if not low <= number <= high:
        span = f"{low:g} to {high:g} {variable.unit}".strip()
        raise InputError(f"{number} is outside the range of '{variable.name}', {span}.")
    if variable.type in FLOATS:
        return float(number)
    if number % 1:
        raise InputError(f"'{variable.name}' takes a whole number, not {number}.")
    return int(number)


def read_number(given: Any, unit: str, difference: bool) -> float:
    """A number in `unit`, or a text such as '20 degC'."""
    number = read_quantity(given, unit, difference) if isinstance(given, str) else given
    if isinstance(number, bool) or not isinstance(number, int | float) or not math.isfinite(number):
        raise InputError(f"it should be a finite number, not {given!r}.")
    return number


def _read_text(variable: Variable, given: Any) -> Value:
    if not isinstance(given, str) or "\0" in given:
        raise InputError(f"'{variable.name}' takes text. Put the value in quotes.")
    try:
        return bytes.fromhex(given) if variable.type == "Binary" else given
    except ValueError:
        raise InputError(f"'{variable.name}' takes hexadecimal digits, such as '0aff'.") from None


def _flatten(given: Any) -> list[Any]:
    return [x for item in given for x in _flatten(item)] if isinstance(given, list) else [given]
