"""A discrete-event co-simulator for zero-energy buildings.

The names in `__all__` are public, here and in the modules that docs/api.md lists. Everything else
in the package may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cosim.errors import InputError as InputError
    from cosim.errors import RunError as RunError
    from cosim.errors import suggest as suggest
    from cosim.house import messages as messages
    from cosim.house.roles import Role as Role
    from cosim.house.roles import Total as Total
    from cosim.house.wiring import BUS as BUS
    from cosim.house.wiring import BUS_DEMAND as BUS_DEMAND
    from cosim.kernel.agent import Agent as Agent
    from cosim.kernel.bus import Message as Message
    from cosim.kernel.clock import Phase as Phase
    from cosim.kernel.component import Signal as Signal
    from cosim.kernel.context import Context as Context
    from cosim.kernel.model import Model as Model
    from cosim.kernel.ports import Balance as Balance
    from cosim.kernel.variables import Input as Input
    from cosim.kernel.variables import Output as Output
    from cosim.kernel.variables import State as State
    from cosim.plain import Floats as Floats
    from cosim.plain import Instants as Instants
    from cosim.plain import stored_as as stored_as
    from cosim.results import open as open
    from cosim.scenario.scenario import load as load
    from cosim.settings import Settings as Settings
    from cosim.settings import setting as setting
    from cosim.simulation import Simulation as Simulation
    from cosim.simulation import run as run
    from cosim.site import Site as Site

# Each name is imported on first use, which keeps `cosim --help` quick.
_HOMES = {
    "Agent": "kernel.agent",
    "BUS": "house.wiring",
    "BUS_DEMAND": "house.wiring",
    "Balance": "kernel.ports",
    "Context": "kernel.context",
    "Floats": "plain",
    "Input": "kernel.variables",
    "InputError": "errors",
    "Instants": "plain",
    "Message": "kernel.bus",
    "Model": "kernel.model",
    "Output": "kernel.variables",
    "Phase": "kernel.clock",
    "Role": "house.roles",
    "RunError": "errors",
    "Settings": "settings",
    "Signal": "kernel.component",
    "Simulation": "simulation",
    "Site": "site",
    "State": "kernel.variables",
    "Total": "house.roles",
    "load": "scenario.scenario",
    "messages": "house.messages",
    "open": "results",
    "run": "simulation",
    "setting": "settings",
    "stored_as": "plain",
    "suggest": "errors",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'cosim' has no attribute '{name}'")
    home = import_module(f"cosim.{_HOMES[name]}")
    return home if name == "messages" else getattr(home, name)


def __dir__() -> list[str]:
    return __all__
