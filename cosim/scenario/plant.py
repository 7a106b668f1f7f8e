"""Checks that a wired house makes sense as a whole, whether its models are native or FMUs."""

import math
from collections.abc import Iterator, Sequence

from cosim.errors import InputError
from cosim.house.datasheets import Plane
from cosim.kernel.engine import Engine
from cosim.kernel.wiring import Connection

# The inputs through which each role takes up heat, as opposed to those that only watch it.
_HEAT_INLETS = {
    "building": ("heating_kw", "cooling_kw"),
    "heat_demand": ("heating_kw",),
    "buffer": ("charge_kw", "solar_kw"),
    "hot_water": ("charge_kw", "heater_kw", "solar_kw"),
}
# The commands without which a device does nothing, and the bundled agent that sets them.
_STEERING = {
    "heat_pump": (("demand_kw", "modulation"), "heat_pump_controller"),
    "heater": (("space_demand_kw", "hot_water_demand_kw"), "heat_pump_controller"),
    "battery": (("setpoint_kw",), "electric_manager"),
    "ev": (("setpoint_kw",), "electric_manager"),
}
_TROPIC_DEG = 23.4
_POLEWARD_DEG = 30.0
_LEVEL_DEG = 10.0


def check_plant(engine: Engine, connections: Sequence[Connection]) -> None:
    """Refuse a layout that would make energy out of nothing."""
    buildings, meters = _named(engine, "building"), _named(engine, "heat_demand")
    if buildings and meters:
        raise InputError(
            "a measured heat demand stands in for the building. "
            f"Set models.{buildings[0]} to null.",
            key=("models", meters[0]),
        )
    stated = {connection.to for connection in connections}
    takers: dict[str, str] = {}
    for name, description in engine.descriptions:
        for inlet in {f"{name}.{port}" for port in _HEAT_INLETS.get(description.role, ())} - stated:
            link = engine.wiring.links.get(inlet)
            for source, _ in link.terms if link else ():
                if takers.setdefault(source, name) != name:
                    raise InputError(
                        f"it and {takers[source]} would each receive all the heat of "
                        f"{source.partition('.')[0]}. Set one of them to null, or give one its own "
                        "heat under `connections` or `inputs`.",
                        key=("models", name),
                    )


def plant_warnings(engine: Engine) -> list[str]:
    return [*_idle_devices(engine), *_planes_facing_the_pole(engine)]


def _named(engine: Engine, role: str) -> list[str]:
    return [name for name, description in engine.descriptions if description.role == role]


def _idle_devices(engine: Engine) -> Iterator[str]:
    if not engine.agents:
        return  # a bare plant, for a script or for connections to drive
    wiring = engine.wiring
    steered = {name for agent in engine.agents.values() for name in agent.context.commands}
    unset = wiring.commands - steered

    def is_idle(name: str, ports: Sequence[str]) -> bool:
        present = {f"{name}.{port}" for port in ports} & wiring.inputs.keys()
        return bool(present) and present <= unset

    for role, (ports, agent) in _STEERING.items():
        names = _named(engine, role)
        for name in names:
            if is_idle(name, ports):
                remedy = f"Add `{agent}: {{}}` to the agents, or set models.{name} to null."
                if _named(engine, agent) and name != names[0]:
                    remedy = (
                        f"The bundled agents steer one {role.replace('_', ' ')}, which is "
                        f"{names[0]}. Set models.{names[0]} to null to use this one."
                    )
                yield f"{name}: no agent steers it, so it stands idle. {remedy}"
    for name in _named(engine, "ev"):
        if is_idle(name, ["plugged_share"]):
            yield (
                f"{name}: nobody drives this car, so it is never charged. Add "
                f"`{name}: {{type: ev}}` to the agents, or set models.{name} to null."
            )


def _planes_facing_the_pole(engine: Engine) -> Iterator[str]:
    """PVGIS and many installers count from the south, so their 0 is easily copied."""
    latitude = engine.boundary.site.latitude
    if abs(latitude) < _TROPIC_DEG:
        return
    pole, equator_deg = ("north", 180) if latitude > 0 else ("south", 0)

    def is_poleward(plane: Plane) -> bool:
        off_deg = abs(math.remainder(plane.azimuth_deg - equator_deg - 180, 360))
        return plane.tilt_deg > _LEVEL_DEG and off_deg <= _POLEWARD_DEG

    for name, description in engine.descriptions:
        sheet = description.datasheet
        if description.role in ("pv", "collector"):
            planes = [sheet["plane"]] if "plane" in sheet else sheet.get("arrays", [])
            if planes and all(is_poleward(Plane.model_validate(plane)) for plane in planes):
                yield (
                    f"{name}: it faces {pole}, away from the sun. `azimuth_deg` counts clockwise "
                    f"from north, so the equator is at {equator_deg}."
                )
