"""How the models of a house join without connections: the electric bus, weather, hot water."""

from collections.abc import Iterable, Mapping, Sequence

from cosim.errors import InputError, suggest
from cosim.house.hot_water import hot_water_links
from cosim.kernel.ports import Description, Port
from cosim.kernel.wiring import Link, SignalInfo, WiringRules

BUS = "bus"
"""As an input's source: the net demand of everything ahead of the model on the electric bus."""

BUS_DEMAND = "bus.demand_kw"
"""The signal of loads less generation in the present step: what is left for stores and grid."""

DRAWS = {"load": 1.0, "storage": 1.0, "generation": -1.0, "grid": -1.0}
"""The sides of the electric bus, each with the sign of what its power draws."""

_STORAGE_ORDER = 50  # behind the generators, and ahead of the grid


class HouseWiring(WiringRules):
    """Loads and generators step first. Stores answer their net demand. The grid is the slack."""

    trial_feeds = ("weather",)

    def __init__(
        self, parts: Sequence[tuple[str, Description]], models: Mapping[str, Description]
    ) -> None:
        self._has_weather = any(description.role == "weather" for _, description in parts)
        self._places = {name: _place_on_bus(name, each) for name, each in models.items()}
        self._hot_water = {link.target: link for link in hot_water_links(parts)}
        self._powers = [
            SignalInfo(f"{owner}.{port.name}", owner, port)
            for owner, description in parts
            for port in description.ports
            if port.bus and port.kind != "input"
        ]
        for power in self._powers:
            if (side := str(power.port.bus)) not in DRAWS:
                raise InputError(
                    f"'{power.port.name}' has bus={side!r}, which is no side of the electric bus. "
                    f"{suggest(side, DRAWS)}",
                    key=("models" if power.owner in models else "agents", power.owner),
                )

    def sums(self) -> list[tuple[SignalInfo, Link]]:
        if not self._powers:
            return []
        port = Port("demand_kw", "flow", "kW", "Loads less generation on the electric bus")
        early = [power for power in self._powers if not self.steps_late(power.port)]
        return [(SignalInfo(BUS_DEMAND, BUS, port), _net_demand(BUS_DEMAND, early))]

    def link(self, signal: SignalInfo) -> Link | None:
        if signal.port.sources == (BUS,):
            place = self._places[signal.owner]
            ahead = [p for p in self._powers if self._places.get(p.owner, (0, "")) < place]
            return _net_demand(signal.name, ahead)
        if not self._has_weather and any(s.startswith("weather.") for s in signal.port.sources):
            raise InputError(
                f"the input '{signal.port.name}' needs weather. Add `weather: {{file: ...}}`, "
                "or give the input a value under `inputs`.",
                key=("models", signal.owner),
            )
        return self._hot_water.get(signal.name)

    def may_take_over(self, port: Port) -> bool:
        return port.sources != (BUS,)

    def steps_late(self, port: Port) -> bool:
        return port.bus in ("storage", "grid")


def _place_on_bus(name: str, description: Description) -> tuple[int, str]:
    """Loads and generators that do not read the bus are ahead of all that do."""
    if any(port.sources == (BUS,) for port in description.ports):
        return max(description.bus_order, 1), name
    if any(port.bus == "storage" for port in description.ports):
        return _STORAGE_ORDER, name
    return 0, ""


def _net_demand(target: str, powers: Iterable[SignalInfo]) -> Link:
    return Link(target, tuple((power.name, DRAWS[str(power.port.bus)]) for power in powers))
