"""What a model, an agent or a data feed shows to the rest of a scenario."""

from dataclasses import dataclass, field
from typing import Any, Literal

Kind = Literal["input", "flow", "state"]
"""An input, an output that is a mean over the step, or an output that holds at the step's end."""

# Longer endings come before the shorter ones that they contain. `_k` marks a difference.
_UNITS = {
    "_kg_per_kwh": "kg/kWh",
    "_kwh_per_k": "kWh/K",
    "_kw_per_k": "kW/K",
    "_w_per_k": "W/K",
    "_m3_per_h": "m3/h",
    "_l_per_h": "l/h",
    "_kg_per_h": "kg/h",
    "_m3_h": "m3/h",
    "_m3_s": "m3/s",
    "_kg_h": "kg/h",
    "_kg_s": "kg/s",
    "_l_h": "l/h",
    "_l_s": "l/s",
    "_kg_m3": "kg/m3",
    "_kj_kg": "kJ/kg",
    "_kwh_m2": "kWh/m2",
    "_per_kwh": "1/kWh",
    "_per_k": "1/K",
    "_per_h": "1/h",
    "_w_m2k": "W/(m2.K)",
    "_w_m2": "W/m2",
    "_l_min": "l/min",
    "_m_s": "m/s",
    "_g_s": "g/s",
    "_g_kg": "g/kg",
    "_kwh": "kWh",
    "_kw": "kW",
    "_w": "W",
    "_c": "degC",
    "_k": "K",
    "_m2": "m2",
    "_m3": "m3",
    "_m": "m",
    "_l": "l",
    "_kg": "kg",
    "_pa": "Pa",
    "_bar": "bar",
    "_pct": "%",
    "_deg": "deg",
    "_h": "h",
    "_s": "s",
}


def unit_of(name: str) -> str:
    """The unit that a name ends in, or '1'."""
    return next((unit for ending, unit in _UNITS.items() if name.endswith(ending)), "1")


@dataclass(frozen=True)
class Port:
    """One scalar variable. As a signal it is called `OWNER.name`."""

    name: str
    kind: Kind
    unit: str  # empty where an FMU declares none
    description: str
    start: float = 0.0
    sources: tuple[str, ...] = ()  # `role.variable`s that feed an input; powers are summed
    delayed: bool = False  # the input takes its sources' values from the step's start
    bus: str | None = None  # its side of a shared bus, whose meaning the `WiringRules` give
    difference: bool = False  # a temperature difference, which converts without offset


@dataclass(frozen=True)
class Balance:
    """A store of energy whose content changes by its inflows less its outflows. Runs check it.

    Attributes:
        store: The model's state that holds the content, in kWh.
        inflows: Its inputs and outputs that add to the content, in kW.
        outflows: Those that take from it, with the losses, in kW.
    """

    store: str
    inflows: tuple[str, ...]
    outflows: tuple[str, ...]


@dataclass(frozen=True)
class Description:
    """All that the engine and the agents may know about a plant model."""

    ports: tuple[Port, ...]
    role: str = ""
    datasheet: dict[str, Any] = field(default_factory=dict)  # its ratings, as plain data
    balances: tuple[Balance, ...] = ()
    bus_order: int = 0  # among the models that read a shared bus, lower numbers come first
