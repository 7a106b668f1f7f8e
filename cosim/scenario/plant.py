"""Checks that a wired house makes sense as a whole, whether its models are native or FMUs."""

import math
from collections.abc import Iterator, Sequence

from cosim.errors import InputError, suggest
from cosim.house.datasheets import Plane
from cosim.kernel.engine import Engine
from cosim.kernel.wiring import Connection
from cosim.scenario.scenario import Scenario
from cosim.scenario.undersizing import undersizing_warnings
from cosim.scenario.wrong_units import unit_warnings

_TROPIC_DEG = 23.4  # the tilt of the Earth's axis
_POLEWARD_DEG = 30.0  # our choice: a plane this near to the pole's direction earns a warning
_LEVEL_DEG = 10.0  # our choice: on a plane this flat, the direction hardly matters


def check_plant(engine: Engine, connections: Sequence[Connection]) -> None:
    """Refuse a layout that would make energy out of nothing."""
    _check_slack(engine)
    _check_balances(engine)
    buildings = engine.named("building")
    meters = engine.named("heat_demand")
    if buildings and meters:
        raise InputError(
            "a measured heat demand stands in for the building. "
            f"Set models.{buildings[0]} to null.",
            key=("models", meters[0]),
        )
    stated = {connection.to for connection in connections}
    takers: dict[str, str] = {}
    for name, description in engine.descriptions:
        role = engine.world.roles.get(description.role)
        inlets = {f"{name}.{port}" for port in role.heat_inlets} if role else set()
        for inlet in inlets - stated:
            link = engine.wiring.links.get(inlet)
            for source, _ in link.terms if link else ():
                if takers.setdefault(source, name) != name:
                    raise InputError(
                        f"it and {takers[source]} would each receive all the heat of "
                        f"{source.partition('.')[0]}. Set one of them to null, or give one its own "
                        "heat under `connections` or `inputs`.",
                        key=("models", name),
                    )


def warn_of_sizes(engine: Engine, scenario: Scenario) -> None:
    """Put first any warning of a number in the wrong unit, or of a plant that is too small."""
    found = [*unit_warnings(engine, scenario), *undersizing_warnings(engine, scenario)]
    engine.warnings[:0] = found


def unread_set_points(engine: Engine, connections: Sequence[Connection]) -> Iterator[str]:
    """The thermostat of a real plant reads the occupants' set points, and not the building's."""
    stated = {connection.to for connection in connections}
    stated |= {f"{each.name}.{port}" for each in engine.instances for port in each.constants}
    for building in engine.named("building") if engine.named("heat_pump_controller") else ():
        for duty in ("heating", "cooling"):
            name = f"{building}.{duty}_setpoint_c"
            if name in stated and f"{building}.{duty}_kw" in engine.wiring.links:
                yield (
                    f"{name}: the thermostat does not read this input, which is for an ideal "
                    f"plant. State the occupants' `{duty}_c`, or set it by a `schedule` agent."
                )


def _check_slack(engine: Engine) -> None:
    for task in engine.master.tasks:
        is_grid = any(port.bus == "grid" for port in task.ports.values())
        if is_grid and engine.boundary.period.step % task.step:
            raise InputError(
                "the grid balances the electric bus in every step of the scenario. "
                "Give it a step that divides `time.step`, or none.",
                key=("models", task.name, "step"),
            )


def _check_balances(engine: Engine) -> None:
    for instance in engine.instances:
        description = instance.component.description
        ports = {port.name for port in description.ports}
        for balance in description.balances:
            for name in (balance.store, *balance.inflows, *balance.outflows):
                if name not in ports:
                    raise InputError(
                        f"its balance names '{name}', which is none of its signals. "
                        f"{suggest(name, ports)}",
                        key=("models", instance.name),
                    )


def planes_facing_the_pole(engine: Engine) -> Iterator[str]:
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
