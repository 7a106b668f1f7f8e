"""The links of the hot water that depend on which devices a house has."""

from collections.abc import Iterator, Sequence

from cosim.kernel.ports import Description
from cosim.kernel.wiring import Link

_TAP = "occupants.hot_water_kw"

Parts = Sequence[tuple[str, Description]]


def hot_water_links(parts: Parts) -> Iterator[Link]:
    """Join the tap to one heater if there is no tank, or else the tank to its main heater.

    Args:
        parts: The feeds, the models and the agents, each with its name.
    """
    heaters = _having(parts, "heater", "hot_water_kw")
    heaters.sort(key=lambda heater: heater[1].datasheet.get("fuel", "electricity") == "electricity")
    pumps = _having(parts, "heat_pump", "demand_kw")
    if heaters and all(pump.datasheet.get("sink") == "air" for _, pump in pumps):
        for tank, _ in _having(parts, "hot_water", "main_heater_kw"):
            yield Link(f"{tank}.main_heater_kw", ((f"{heaters[0][0]}.hot_water_kw", 1.0),))
    on_demand = [name for name, heater in heaters if heater.datasheet.get("heats_on_demand")]
    households = _having(parts, "occupants", "hot_water_kw")
    taps = tuple((f"{name}.hot_water_kw", 1.0) for name, _ in households)
    if on_demand and taps and not any(_serves_tap(description) for _, description in parts):
        yield Link(f"{on_demand[0]}.tap_demand_kw", taps)


def _having(parts: Parts, role: str, port: str) -> list[tuple[str, Description]]:
    return [(n, d) for n, d in parts if d.role == role and any(p.name == port for p in d.ports)]


def _serves_tap(description: Description) -> bool:
    """A buffer tank reads the tap too, but only to preheat the water of a hot-water tank."""
    reads_tap = any(_TAP in port.sources for port in description.ports)
    return description.role == "hot_water" or (reads_tap and description.role != "buffer")
